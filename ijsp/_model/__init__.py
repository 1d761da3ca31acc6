"""What an instance is made of, and how it is checked."""
