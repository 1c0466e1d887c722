"""Dependence that remains given covariates, for any measure.

Each column is transformed so that, if it depends on nothing but the covariates, it looks
like noise that has been through the same steps. The measures then score it as usual.
"""

from .adjustment import Adjustment
from .basis import Basis, make_basis
from .null import NoiseNull

__all__ = ["Adjustment", "Basis", "NoiseNull", "make_basis"]
