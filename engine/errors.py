"""The errors that the engine raises on purpose."""


class InputError(ValueError):
    """Input that cannot be used. The message names the value and what is allowed.

    `argument` is the name of the offending argument, when one alone is to blame.
    """

    def __init__(self, message: str, argument: str | None = None) -> None:
        super().__init__(message)
        self.argument = argument


class Interrupted(Exception):
    """Work was stopped at a checkpoint, because its time ran out or nobody waits for it."""


class DataWarning(UserWarning):
    """The data could be meant in two ways. The message says which was taken."""
