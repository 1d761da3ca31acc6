"""Other people's layouts of benchmark instances."""
