"""Sizes past which the library refuses to start, so that a slip costs a message and not a crash.

They are read at each call. On a large machine, raise one by assigning to it. The workers of
`effective_medium` get yours. A function of your own that runs in another process must set its own.
"""

#: Nodes of a mesh, corners of one tile of pixels, and values in a grid read from a text file.
MAX_NODES = 5_000_000

#: Pixels that `effective_medium` takes, and values in a grid read from a binary file.
MAX_PIXELS = 100_000_000

#: Functions in a coarse basis. The model diagonalises dense matrices of this order.
MAX_UNKNOWNS = 10_000

#: Bytes in one dense basis or one table of nodal values.
MAX_ARRAY_BYTES = 2_000_000_000

#: Time steps in one solve.
MAX_STEPS = 5_000_000

#: Time steps past which a solve still runs, but warns before it starts.
WARN_STEPS = 200_000
