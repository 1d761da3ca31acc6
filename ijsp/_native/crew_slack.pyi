# Only other Cython modules use this one, through crew_slack.pxd.
