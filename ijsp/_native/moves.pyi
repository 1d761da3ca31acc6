# Only other Cython modules use this one, through moves.pxd.
