# Only other Cython modules use this one, through shifting.pxd.
