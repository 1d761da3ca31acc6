"""Any algorithms side by side, under one budget of CPU time."""
