"""The distance transforms.

The production transform is exact for every mask. From the top down:

    stream.py      transforms a file, plane by plane where it can
    exact.py       checks the arguments and chooses the method: two scans, or a search
    repeated.py    skips all that for a tile or a frame, if an earlier call was like it

Two scans:

    box.py         chooses their lanes, the order of the axes, and the number of threads
    sweep.py       feeds a box to them, slab by slab, in one thread or two
    staging.py     converts a slab from and to any other layout, with transposing.py
    ring.py        plans them, and lays out the few planes that a scan keeps
    kernels.py     the two scans, compiled
    lanes.py, running.py    their vector operations, which emit.py helps to write in LLVM's terms
    host.py        the width of this processor's registers, and its cores

The searches, for where two scans are not exact:

    wavefront.py   inside a domain with walls
    search.py      Dijkstra's algorithm from upper bounds, for any other mask
    weighted.py    with a cost image, by cost_search.py and its heap.py
    finishing.py   from their exact distances to a map

two_scans.py stands apart: it is the paper's algorithm, with its faults at the border.
All compile through compiled.py, and guard their sums with overflow.py.
neighbourhood.py uses the production transform to measure a mask's error near the origin.
"""
