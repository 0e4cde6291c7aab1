"""Questions beyond today: what if, and how large a fleet."""
