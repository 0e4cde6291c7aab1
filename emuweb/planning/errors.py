from emuweb.tables.errors import Conflict


class Refused(Conflict):
    """The request cannot be met as things stand. The message is for the user, and nothing was written."""


class Contradiction(Refused):
    """It differs from what has happened. The same request passes if it says that it is a correction."""
