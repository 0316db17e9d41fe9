"""Calls to libraries, one file for each.

A finding quotes one function in its reproduction. So each stands alone with its own imports, and a
change to its text is a change to the published scripts. A worker loads the file by itself, maybe
in Python 3.7, with this folder on its path: no file here may have the name of a library.

A call adds no fault and hides none. It hands over each array in the memory order that it came in,
wherever the library takes an array.
"""

from verify.targets.peers.dijkstra3d_calls import (
    dijkstra3d_costs,
    dijkstra3d_geodesic,
    dijkstra3d_nearest,
)
from verify.targets.peers.diplib_calls import (
    diplib,
    diplib_euclidean,
    diplib_vector,
    diplib_weighted,
)
from verify.targets.peers.edt_calls import edt
from verify.targets.peers.imagemagick_calls import imagemagick, imagemagick_hdri
from verify.targets.peers.itk_calls import itk, itk_nearest, itk_signed_squares
from verify.targets.peers.mahotas_calls import mahotas_distance, mahotas_nearest
from verify.targets.peers.opencv_calls import opencv, opencv_labels, opencv_nearest
from verify.targets.peers.production_calls import production
from verify.targets.peers.scipy_calls import (
    scipy_bf,
    scipy_bf_nearest,
    scipy_cdt,
    scipy_cdt_nearest,
    scipy_edt,
    scipy_edt_nearest,
)
from verify.targets.peers.skimage_calls import skimage_costs, skimage_mcp
from verify.targets.peers.vtk_calls import vtk

__all__ = [
    "dijkstra3d_costs",
    "dijkstra3d_geodesic",
    "dijkstra3d_nearest",
    "diplib",
    "diplib_euclidean",
    "diplib_vector",
    "diplib_weighted",
    "edt",
    "imagemagick",
    "imagemagick_hdri",
    "itk",
    "itk_nearest",
    "itk_signed_squares",
    "mahotas_distance",
    "mahotas_nearest",
    "opencv",
    "opencv_labels",
    "opencv_nearest",
    "production",
    "scipy_bf",
    "scipy_bf_nearest",
    "scipy_cdt",
    "scipy_cdt_nearest",
    "scipy_edt",
    "scipy_edt_nearest",
    "skimage_costs",
    "skimage_mcp",
    "vtk",
]
