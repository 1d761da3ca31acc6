# Only other Cython modules use this one, through goal.pxd.
