"""The error that users are meant to read."""


class FloodlensError(ValueError):
    """Bad input, or a run that cannot go on. The message names the cause and the cure."""
