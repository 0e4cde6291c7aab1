"""Finding a table in a sheet as people keep it, and reading its cells into rows."""
