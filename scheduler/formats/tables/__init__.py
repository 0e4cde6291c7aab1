"""What a scenario's tables are: their columns, the words for them, and what must hold of their rows."""
