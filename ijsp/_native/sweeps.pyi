# Only other Cython modules use this one, through sweeps.pxd.
