"""The cuda back end: each scalar graph is one CUDA kernel, launched from inside XLA's loop.

`items` prints a plan, with one thread for each item. `bookkeeping` finds the arithmetic on small
arrays between such kernels, and `scalars` prints that for a single thread. `nvrtc` compiles the
`text`, and `launch` hands it to XLA.
"""
