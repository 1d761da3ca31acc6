# Only other Cython modules use this one, through lanes.pxd.
