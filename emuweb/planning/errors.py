from emuweb.tables.errors import Conflict


class Refused(Conflict):
    """The request cannot be met as things stand. The message is for the user, and nothing was written."""
