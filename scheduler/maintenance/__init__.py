"""Which package is done when. It tells the roster search which units must stand where, and fills their stays."""
