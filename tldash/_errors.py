"""The errors with which tldash refuses input. Any other error is a fault of the program."""


class Refusal(Exception):
    """Its message names the input and what is wrong with it, so it needs no traceback."""


class BadValue(Refusal, ValueError):
    """An argument or a file has the right type, and a value that cannot be used."""


class BadType(Refusal, TypeError):
    """An argument has the wrong type, or is not known."""
