"""Drafting a project file from the tables in a folder."""
