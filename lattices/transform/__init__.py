"""The distance transforms.

The production transform is exact for every mask. From the top down:

    stream.py      transforms a file, plane by plane where it can
    exact.py       checks the arguments and chooses the method: two scans, or a search
    search.py      Dijkstra's algorithm, for where two scans are not exact
    weighted.py    the transform with a cost image, by cost_search.py and its heap.py
    sweep.py       feeds a box to the two scans, slab by slab
    ring.py        lays out the few planes that a scan keeps
    kernels.py     the two scans, compiled
    lanes.py, running.py    their vector operations, which emit.py helps to write in LLVM's terms

two_scans.py stands apart: it is the paper's algorithm, with its faults at the border.
Both compile through compiled.py, and guard their sums with overflow.py.
neighbourhood.py uses the production transform to measure a mask's error near the origin.
"""
