"""Bytes as grids of text, and rows as files."""
