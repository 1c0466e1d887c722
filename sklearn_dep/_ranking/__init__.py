"""From scores to an order: merits, the greedy search and the search for pairs."""

from .copies import Copies, fingerprints
from .merit import null_for_merit, without_luck
from .order import MAX_SMALL_TIE, Ranked, rank_columns, warn_if_tie_is_cut, warn_of_tie
from .pairs import PairSearch, check_pairs_fit
from .pairs.search import QValueKind
from .pick_scores import PickScores
from .search import Criterion, GreedySearch, Stop, Verdict, included_columns
from .trend import squared_trends, warn_if_it_sees_only_trends

__all__ = [
    "MAX_SMALL_TIE",
    "Copies",
    "Criterion",
    "GreedySearch",
    "PairSearch",
    "PickScores",
    "QValueKind",
    "Ranked",
    "Stop",
    "Verdict",
    "check_pairs_fit",
    "fingerprints",
    "included_columns",
    "null_for_merit",
    "rank_columns",
    "squared_trends",
    "warn_if_it_sees_only_trends",
    "warn_if_tie_is_cut",
    "warn_of_tie",
    "without_luck",
]
