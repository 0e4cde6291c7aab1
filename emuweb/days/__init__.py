"""The record of a day: its input, the plan in force, its orders and its closing."""
