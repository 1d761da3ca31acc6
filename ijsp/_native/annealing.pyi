# Only other Cython modules use this one, through annealing.pxd.
