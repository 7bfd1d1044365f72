class InputError(ValueError):
    """A fault in the data, the model or the call."""


class ComputationError(RuntimeError):
    """A computation that failed on valid input, or a server that could not run it."""


class KalmontWarning(UserWarning):
    """Something that was assumed about the data, or that weakens a result."""
