"""Questions asked of a copy: what if, which plan is better, and how large a fleet."""
