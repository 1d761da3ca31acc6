# Only other Cython modules use this one, through job_insertion.pxd.
