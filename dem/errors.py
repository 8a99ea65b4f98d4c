"""The two ways a job fails. Each message names the cause and, where there is one, the remedy."""


class InputError(ValueError):
    """The request is refused before any work is done."""


class SimulationError(RuntimeError):
    """A run stopped because its result could not be trusted."""
