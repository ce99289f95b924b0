"""The errors that the engine raises on purpose."""


class InputError(ValueError):
    """Input that cannot be used. The message names the value and what is allowed.

    `argument` is the name of the offending argument, when one alone is to blame.

    Parameters
    ----------
    message : str
        What is wrong, and how to mend it.
    argument : str, optional
        The argument to blame.

    Examples
    --------
    >>> try:
    ...     cs.Gumbel(theta=0.5)
    ... except cs.InputError as error:
    ...     print(error.argument)
    theta
    """

    def __init__(self, message: str, argument: str | None = None) -> None:
        super().__init__(message)
        self.argument = argument


class Interrupted(Exception):
    """Work was stopped at a checkpoint, because its time ran out or nobody waits for it."""


class DataWarning(UserWarning):
    """The data could be meant in two ways. The message says which was taken.

    Examples
    --------
    >>> issubclass(cs.DataWarning, UserWarning)
    True
    """
