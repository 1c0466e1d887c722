"""Tuning the parameters of a measure that was given by name."""

from typing import Any, ClassVar, Self

from sklearn.base import BaseEstimator

from ._names import MEASURES


class MeasureHolder(BaseEstimator):
    """An estimator for which ``measure__alpha`` also works when ``measure="mic"``."""

    # Parameters that older pickles lack, with the values that keep their behaviour.
    _former_behaviour: ClassVar[dict[str, Any]] = {}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(self._former_behaviour | state)

    def set_params(self, **params: Any) -> Self:
        """Set parameters; a measure's name becomes its object if that is being tuned."""
        for owner in {key.split("__")[0] for key in params if "__" in key}:
            name = params.get(owner, getattr(self, owner, None))
            if isinstance(name, str) and name in MEASURES:
                params[owner] = MEASURES[name]()
        return super().set_params(**params)
