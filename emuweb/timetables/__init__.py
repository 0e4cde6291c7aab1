"""Timetables in versions, and the scenario that the stored data makes for a date."""
