"""All that follows a search. `steps` holds the list."""
