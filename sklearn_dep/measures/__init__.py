"""Dependence measures, as objects that scikit-learn can tune."""

from .._columns import Columns
from ._base import Measure
from ._base import checked_scores as checked_scores
from ._base import has_shortcut as has_shortcut
from ._base import lowest_tie as lowest_tie
from ._base import score_columns as score_columns
from ._binning import Binning as Binning
from ._binning import binning_of as binning_of
from ._binning import bins_by_rank as bins_by_rank
from ._ccc import CCC
from ._chimic import BackMIC, ChiMIC
from ._conditional import ConditionalGain as ConditionalGain
from ._copula import CopulaEntropy
from ._copula import Histogram as Histogram
from ._correlation import Correlation
from ._distance import DistanceCorrelation
from ._kraskov import KraskovMI
from ._mic import MIC, TIC
from ._mic import OneWaySummary as OneWaySummary
from ._names import MEASURES as MEASURES
from ._names import MeasureLike as MeasureLike
from ._names import get_measure
from ._names import get_measures as get_measures
from ._schweizer_wolff import SchweizerWolff
from ._schweizer_wolff import centred_ranks as centred_ranks
from ._schweizer_wolff import is_spearman as is_spearman
from ._schweizer_wolff import matched_spearman as matched_spearman
from ._schweizer_wolff import spearman as spearman
from ._tuning import MeasureHolder as MeasureHolder
from ._wrappers import either_way as either_way
from ._wrappers import with_sign as with_sign
from ._xi import ChatterjeeXi
from ._xi import one_way_xi as one_way_xi

# Only these are public. Names imported "as" themselves serve the other subpackages.
__all__ = [
    "CCC",
    "MIC",
    "TIC",
    "BackMIC",
    "ChatterjeeXi",
    "ChiMIC",
    "Columns",
    "CopulaEntropy",
    "Correlation",
    "DistanceCorrelation",
    "KraskovMI",
    "Measure",
    "SchweizerWolff",
    "get_measure",
]
