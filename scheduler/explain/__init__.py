"""Why a train has its unit, and what would cover one that has none."""
