"""The relations and figures of the BackMIC paper (Cao et al. 2021)."""

from collections.abc import Callable

import numpy as np
from numpy import cos, pi, sin

# Table 2: the range of x, and the function.
FUNCTIONS: dict[str, tuple[float, float, Callable[[np.ndarray], np.ndarray]]] = {
    "line": (0, 1, lambda x: x),
    "parabolic": (-0.5, 0.5, lambda x: 4 * x**2),
    "cubic": (-1.3, 1.1, lambda x: 4 * x**3 + x**2 - 4 * x),
    "exponential": (0, 10, lambda x: 2**x),
    "cosine, low": (0, 1, lambda x: cos(4 * pi * x)),
    "cosine, medium": (0, 1, lambda x: cos(8 * pi * x)),
    "cosine, high": (0, 1, lambda x: cos(12 * pi * x)),
    "line + sine, low": (0, 1, lambda x: sin(4 * (2 * x - 1)) / 5 + 1.1 * (2 * x - 1)),
    "line + sine, medium": (0, 1, lambda x: sin(10 * pi * x) + x),
    "line + sine, high": (0, 1, lambda x: sin(10.6 * (2 * x - 1)) / 10 + 1.1 * (2 * x - 1)),
    "varying, low": (0, 1, lambda x: cos(4 * pi * x * (1 + x))),
    "varying, medium": (0, 1, lambda x: cos(8 * pi * x * (1 + x))),
    "varying, high": (0, 1, lambda x: cos(12 * pi * x * (1 + x))),
}

# Table 1: mean scores of independent pairs, by sample size.
PAPER_TABLE_1 = {
    250: {"mic": 0.1813, "chimic": 0.0390, "backmic": 0.0556},
    500: {"mic": 0.1545, "chimic": 0.0188, "backmic": 0.0342},
    1000: {"mic": 0.1051, "chimic": 0.0119, "backmic": 0.0204},
    2000: {"mic": 0.0730, "chimic": 0.0066, "backmic": 0.0119},
    4000: {"mic": 0.0490, "chimic": 0.0041, "backmic": 0.0069},
    10000: {"mic": 0.0383, "chimic": 0.0020, "backmic": 0.0032},
    20000: {"mic": 0.0221, "chimic": 0.0010, "backmic": 0.0018},
}

# Figure 2: the filled squares of a 5 x 5 board.
LETTER_I = [(x, y) for x in range(5) for y in range(5) if y in (0, 4) or x == 2]
CHEQUERBOARD = [(x, y) for x in range(5) for y in range(5) if (x + y) % 2 == 0]


def fill_squares(squares: list[tuple[int, int]], rng: np.random.Generator) -> np.ndarray:
    """Return x and y of 40 uniform points in each square."""
    corners = np.repeat(squares, 40, axis=0)
    return (corners + rng.random(corners.shape)).T
