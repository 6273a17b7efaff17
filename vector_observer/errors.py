"""The errors that a user can mend. Commands print them without a traceback."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """A file, an option or a parameter is wrong. The message names the cause and the remedy."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""

    def __init__(self, module: str, extra: str) -> None:
        super().__init__(
            f"this needs the '{extra}' extra ({module} is not installed): "
            f"run pip install '.[{extra}]' in the vector_observer checkout"
        )


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(error.name or module, extra) from error
