"""Ways out of a disruption. Each is a few ordinary records and a validated re-plan."""
