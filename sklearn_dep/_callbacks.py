"""Reporting a fit's steps to scikit-learn's callbacks, which it has from version 1.9."""

import contextlib
from collections.abc import Iterator
from typing import Any

from ._typing import Data

try:
    from sklearn.callback import CallbackSupportMixin, with_callbacks
except ImportError:
    CallbackSupportMixin = object

    def with_callbacks(method: Any) -> Any:
        """Return the method as it is, since there are no callbacks to tear down."""
        return method


class Steps:
    """The steps of one fit. Without scikit-learn's context, nobody hears of them."""

    def __init__(self, context: Any, name: str, **of_the_fit: Any) -> None:
        self._context = context
        self._name = name
        self._of_the_fit = of_the_fit
        self._step: Any = None
        self.is_stopped = False  # whether a callback has asked the fit to end

    def begin(self) -> None:
        """Report that a step begins."""
        if self._context is not None:
            self._step = self._context.subcontext(task_name=self._name)
            self._step.call_on_fit_task_begin(**self._of_the_fit)

    def end(self, **attributes: Any) -> None:
        """Report that it has ended, with the fitted attributes that the estimator would have."""
        if self._context is not None:
            self.is_stopped = self._step.call_on_fit_task_end(
                **self._of_the_fit, reconstruction_attributes=attributes
            )


class ReportsSteps(CallbackSupportMixin):
    """An estimator whose `fit`, decorated by `with_callbacks`, reports its steps."""

    @contextlib.contextmanager
    def _reporting(self, name: str, most_steps: int | None, X: Data, y: Data) -> Iterator[Steps]:
        """Report the fit as a whole. The estimator must be fitted when the block ends."""
        if not hasattr(self, "set_callbacks"):
            yield Steps(None, name)
            return
        # Covariates and weights are not passed on: each version of scikit-learn has its own way.
        of_the_fit = {"estimator": self, "X": X, "y": y}
        context = self._init_callback_context(max_subtasks=most_steps)
        context.call_on_fit_task_begin(**of_the_fit)
        yield Steps(context, name, **of_the_fit)
        context.call_on_fit_task_end(**of_the_fit, reconstruction_attributes={})
