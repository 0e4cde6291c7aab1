"""The time-space network, which turns the answers of the rules into arcs and rows."""
