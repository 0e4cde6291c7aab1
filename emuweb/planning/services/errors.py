class Refused(Exception):
    """The request cannot be met as things stand. The message is for the user, and nothing was written."""


class Conflict(Refused):
    """Someone else got there first."""
