"""The month's maintenance plan, and a dispatcher's bookings in it."""
