"""What all stored tables share: one way to read, compare, write, list and edit their rows."""
