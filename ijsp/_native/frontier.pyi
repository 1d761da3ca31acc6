# Only other Cython modules use this one, through frontier.pxd.
