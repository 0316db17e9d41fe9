"""Limits on input. They lie above what real masks and images need, and refuse a slip at once."""

# Lattices and masks
DIMENSION = 6  # axes of a lattice
LATTICE_INDEX = 1024  # cells of Zⁿ per lattice point
MASK_VECTORS = 4096  # with all their symmetric images
REACH = 64  # largest coordinate of a mask vector or basis vector
NEIGHBOURHOOD_CELLS = 2**22  # cells of the box that holds a mask

# Numbers
NUMBER_DIGITS = 40  # of a numerator or denominator
WEIGHT = 2**62  # over the common denominator, so that the sum of two fits 64 bits

# Images and files
IMAGE_CELLS = 2**32  # decoded into memory; memory-mapped .npy files have no limit
WORKED_CELLS = 2**28  # with a cost, labels, signs, nearest sources or straight lines
STORED_CELLS = 2**28  # of the image in a stored counterexample
TEXT_BYTES = 2**28  # of a text file
NESTING = 32  # levels of lists and tables in a JSON or TOML document

# Work
ORACLE_EDGES = 4_000_000  # of the graph on which the oracle runs Dijkstra's algorithm
FACETS = 5000  # of a hull, and wedges of a mask
SEARCH_NODES = 1_000_000  # of one search for a shortest path
