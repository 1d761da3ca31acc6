# Only other Cython modules use this one, through steps.pxd.
