"""Our own branch and bound, and a Lagrangian bound, for shops without features."""
