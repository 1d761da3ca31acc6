"""Local searches, set up for one shop: for the default search, and for `improve_batch`."""
