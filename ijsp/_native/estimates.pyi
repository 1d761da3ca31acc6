# Only other Cython modules use this one, through estimates.pxd.
