# Only other Cython modules use this one, through risk.pxd.
