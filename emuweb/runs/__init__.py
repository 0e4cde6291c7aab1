"""Searches for a plan: the queue, the worker and the page that shows their progress."""
