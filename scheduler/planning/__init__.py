"""The ways to make a plan."""
