"""Schedules, in our own formats and in other solvers'."""
