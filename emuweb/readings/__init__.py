"""Odometer readings: compared with what the plans expected, confirmed, and undone."""
