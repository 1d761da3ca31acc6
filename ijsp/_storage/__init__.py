"""How anything is stored: files, and the versioned JSON in them."""
