# Only other Cython modules use this one, through proposals.pxd.
