"""The many layouts of a timetable."""
