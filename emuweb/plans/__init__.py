"""A stored plan's page, its exports, and what can be asked of it."""
