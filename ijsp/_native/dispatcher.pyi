# Only other Cython modules use this one, through dispatcher.pxd.
