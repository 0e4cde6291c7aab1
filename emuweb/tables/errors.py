class Conflict(Exception):
    """A change that the present state of the data forbids. Its text is for the user, in their language."""
