"""Image files: reading them as people save them, and writing maps that keep their geometry.

To add a file format, write a module with its reader and writer, and give it a row in the table
`FORMATS` in formats.py. A reader that decodes into memory first calls `picture.require_size`, as
bitmap.py does. Users are told of formats in docs/files.md and verify/cli/options.py. Those that
a --command target exchanges are a list of their own, in verify/targets/command.py.

    formats.py      that table, and reading a file by its extension
    destination.py  writing a map by its extension
    picture.py      what every reader gives: values on a grid, and the grid's place in space
    choice.py       picking one array of a file that holds several
    chunked.py      arrays that are read only as they are sliced
    itk_space.py    a grid's place as ITK's formats record it
    alignment.py    laying the cells of one file over those of another
    binary.py       from a picture's values to foreground and background
    writing.py      writing any file whole or not at all

Each other module is a format. bmp.py and png_scale.py have what Pillow lacks, and ome_zarr.py the
metadata of a Zarr image.
"""
