"""Proofs and lower bounds."""
