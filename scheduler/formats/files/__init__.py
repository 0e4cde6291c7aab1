"""Bytes to grids of text and back: encodings, CSV, workbooks, zips and folders."""
