"""How a script refuses a file."""


class RefusalError(Exception):
    """Why the file is refused, in words that follow its name."""
