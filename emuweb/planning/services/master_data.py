"""Keeps the plans of open days in step with edits to the network, the fleet and the timetables."""
