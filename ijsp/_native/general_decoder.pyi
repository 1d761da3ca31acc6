# Only other Cython modules use this one, through general_decoder.pxd.
