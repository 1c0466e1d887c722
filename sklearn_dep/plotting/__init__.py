"""Pictures, in the style of scikit-learn's displays. Drawing needs matplotlib."""

from ._bands import bands_of as bands_of
from ._bands import natural_order as natural_order
from ._consensus import ConsensusDisplay
from ._eigenvectors import EigenvectorDisplay
from ._grid import GridDisplay
from ._heatmap import DependenceMatrixDisplay
from ._path import SelectionPathDisplay
from ._selector_cv import SelectorCVDisplay
from ._style import BLUE as BLUE
from ._style import name_points as name_points
from ._style import shortened as shortened
from ._volcano import VolcanoDisplay

__all__ = [
    "ConsensusDisplay",
    "DependenceMatrixDisplay",
    "EigenvectorDisplay",
    "GridDisplay",
    "SelectionPathDisplay",
    "SelectorCVDisplay",
    "VolcanoDisplay",
]
