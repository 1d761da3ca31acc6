# Only other Cython modules use this one, through slack.pxd.
