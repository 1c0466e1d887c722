"""How much work goes into p-values and q-values, where the user does not say.

Each use has an allowance of work, and makes as many shuffles as that pays for, between a
least and a greatest number. A pair is charged `Measure.work_per_pair`, a fixed price in
nominal seconds. These numbers decide results, so they do not follow the code's real speed.
"""

from ..measures import Measure, has_shortcut

# Exact q-values are worth half a minute, and 160 MB of stored scores.
_WORK_OF_A_CENSUS = 30
_MAX_STORED_SCORES = 2 * 10**7
# Shuffled searches are worth ten seconds in all, and each is charged for its set-up.
_WORK_OF_ALL_SEARCHES = 10
_WORK_OF_SETTING_UP = 0.2
# With gaps, a pair is ranked anew: by the row in a kernel, or else by a round of Python.
_WORK_OF_A_ROW_WITH_GAPS = 1e-8
_WORK_OF_A_PAIR_WITH_GAPS = 3e-4
# A whole study's test is worth five minutes. 199 shuffles resolve p = 0.005.
_WORK_OF_A_STUDY = 300
_MIN_PERMUTATIONS = 199
_MAX_PERMUTATIONS = 9999


def can_afford_census(measure: Measure, n_samples: int, n_scores: int, n_searched: float) -> bool:
    """Tell whether so many null scores can be kept, and are cheap or no more than the search."""
    affordable = max(n_searched, _WORK_OF_A_CENSUS / measure.work_per_pair(n_samples))
    return n_scores <= min(affordable, _MAX_STORED_SCORES)


def affordable_searches(measure: Measure, n_samples: int, n_pairs: int, has_gaps: bool) -> int:
    """Return how often a search for pairs may be repeated on shuffled columns; at least once."""
    work = measure.work_per_pair(n_samples)
    if has_gaps and has_shortcut(measure, "score_matched"):
        work += _WORK_OF_A_ROW_WITH_GAPS * n_samples
    elif has_gaps:
        work += _WORK_OF_A_PAIR_WITH_GAPS
    return max(int(_WORK_OF_ALL_SEARCHES / (n_pairs * work + _WORK_OF_SETTING_UP)), 1)


def affordable_permutations(measure: Measure, n_samples: int, n_columns: int) -> int:
    """Return the number of permutations for testing every column of a study."""
    affordable = int(_WORK_OF_A_STUDY / (measure.work_per_pair(n_samples) * n_columns))
    return min(max(affordable, _MIN_PERMUTATIONS), _MAX_PERMUTATIONS)
