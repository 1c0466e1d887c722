"""minepy's interface and values: change the import, and a script runs as before.

With ``est="mic_e"`` the values depend on the order of the arguments, as minepy's
do. Unlike minepy, ``gmic(0)`` is the geometric mean and NaN is an error.
"""

from . import mine
from .mine import MINE, cstats, pstats

__all__ = ["MINE", "cstats", "mine", "pstats"]
