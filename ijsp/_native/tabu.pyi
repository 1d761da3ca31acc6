# Only other Cython modules use this one, through tabu.pxd.
