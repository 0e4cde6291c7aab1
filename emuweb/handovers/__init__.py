"""The end of a shift: its notes, the page that sums it up, and the signed copies of that page."""
