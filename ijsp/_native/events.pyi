# Only other Cython modules use this one, through events.pxd.
