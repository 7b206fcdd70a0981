"""The one exception that users see."""


class LivesingError(Exception):
    """A fault that the user can fix. Its message names the file, the place and the fix."""
