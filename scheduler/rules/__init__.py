"""What a planner may do, one module a rule. The validator reads the rules on its own, and imports none of this."""
