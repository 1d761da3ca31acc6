"""Carrying an earlier plan over to a shop that has changed, and staying close to it."""
