"""The yard of a depot: its chart and schematic, edits by hand, and nights that are planned on their own."""
