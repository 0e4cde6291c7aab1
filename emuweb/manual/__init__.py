"""The README and docs/, served by the application for depots that are offline."""
