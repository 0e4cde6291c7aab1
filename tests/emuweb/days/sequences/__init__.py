"""Random sequences of what dispatchers do. docs/developer/development.md says how to run them, and how to join."""
