# Only other Cython modules use this one, through swap_costs.pxd.
