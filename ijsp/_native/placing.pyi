# Only other Cython modules use this one, through placing.pxd.
