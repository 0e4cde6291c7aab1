"""Finding a unit or a train, and saying where it is by the plans in force and the clock."""
