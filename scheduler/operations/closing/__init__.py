"""Closing a day: tonight's inspections, and the state and precedents that tomorrow starts from."""
