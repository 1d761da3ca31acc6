"""Project files, which name a shop's tables and say how to read them, and drafting one."""
