# Only other Cython modules use this one, through windows.pxd.
