"""`solve`, the run and its result. Each method has a folder, and none imports another."""
