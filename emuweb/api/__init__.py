"""The REST API: its frame, and the endpoints for stored data and imports."""
