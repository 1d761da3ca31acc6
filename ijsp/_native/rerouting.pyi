# Only other Cython modules use this one, through rerouting.pxd.
