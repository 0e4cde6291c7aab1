"""Grids as the tables of a scenario: their headers, columns and checks."""
