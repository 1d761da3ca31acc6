"""The exact method on OR-Tools' CP-SAT, for what our own prover does not cover."""
