# Only other Cython modules use this one, through scalar.pxd.
