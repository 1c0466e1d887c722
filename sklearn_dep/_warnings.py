"""The package's one category of warning."""

import inspect
import warnings

_LIBRARIES = (f"{__package__}.", "sklearn.")


class DependenceWarning(UserWarning):
    """A result that is exact but may mislead, or a run that will be slow.

    Each message names a remedy. Ordinary data raise none.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_dep import DependenceWarning, SelectKDependent
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     selector = SelectKDependent(k=5).fit([[1], [2], [3], [4]], [0, 0, 1, 1])
    >>> caught[0].category is DependenceWarning
    True
    """


def warn(message: str) -> None:
    """Raise a `DependenceWarning` at the line that called into the package."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, DependenceWarning, stacklevel=level)
