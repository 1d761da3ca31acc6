# Only other Cython modules use this one, through graph.pxd.
