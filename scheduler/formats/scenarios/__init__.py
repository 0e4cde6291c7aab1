"""Whole scenarios, in and out."""
