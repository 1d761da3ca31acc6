"""Any file with rows and columns, as cells under titles that we know."""
