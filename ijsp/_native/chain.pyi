# Only other Cython modules use this one, through chain.pxd.
