"""What the solvers raise."""


class InvalidProblemError(ValueError):
    """An input breaks the model's assumptions.

    `field` is a path to it, such as `c1/cost`. `code` and `parameters` say `message` to a program.
    """

    def __init__(
        self, field: str, message: str, code: str = "invalid", **parameters: float | str
    ) -> None:
        super().__init__(message)
        self.field, self.message, self.code, self.parameters = field, message, code, parameters


class StoppedError(Exception):
    """A method cannot go on. What it has yielded so far still stands."""


class OutOfTimeError(StoppedError):
    """The time limit has passed."""
