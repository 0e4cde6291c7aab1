"""Where each unit stands in a depot, and how it gets there. See docs/developer/yard.md."""
