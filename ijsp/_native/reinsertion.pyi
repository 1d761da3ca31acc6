# Only other Cython modules use this one, through reinsertion.pxd.
