"""The power of each measure's test at n = 100 and a level of 0.05, over ten shapes.

Each shape's noise is set, on other samples, so that its best single test has a power of 80%.
"""

import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np

import sklearn_dep as sd

from .harness import print_table

N, LEVEL = 100, 0.05
SINGLES = [
    "tic_e",
    "mic",
    "backmic",
    "ccc",
    "copula_entropy",
    "sigma",
    "dcor",
    "kraskov",
    "xi",
    "spearman",
    "pearson",
]
COMBINED = ["tic_e", "xi", "spearman"]
# Functions of x in (0, 1) and of a random sign.
SHAPES: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "line": lambda x, s: x,
    "root": lambda x, s: x**0.25,
    "step": lambda x, s: 1.0 * (x > 0.5),
    "parabola": lambda x, s: 4 * (x - 0.5) ** 2,
    "cubic": lambda x, s: (128 * (x - 1 / 3) ** 3 - 48 * (x - 1 / 3) ** 2 - 12 * (x - 1 / 3)) / 15,
    "slow sine": lambda x, s: np.sin(4 * np.pi * x),
    "fast sine": lambda x, s: np.sin(16 * np.pi * x),
    "circle": lambda x, s: s * np.sqrt(1 - (2 * x - 1) ** 2),
    "cross": lambda x, s: s * (2 * x - 1),
    "two lines": lambda x, s: x + s / 4,
}


def sample(
    shape: str, noise: float, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return `count` noisy ys as columns, and their x."""
    x, signs = rng.random(N), rng.choice([-1, 1], (N, count))
    return SHAPES[shape](x[:, None], signs) + noise * rng.normal(size=(N, count)), x


def power(measure: Any, shape: str, noise: float, seed: int, n_draws: int) -> float:
    """Average over several draws of x. One null serves a draw, as its columns are alike."""
    rng, shares = np.random.default_rng(seed), []
    for _ in range(n_draws):
        Y, x = sample(shape, noise, 100, rng)
        if measure == COMBINED:
            found = sd.rank_features(Y, x, measure=measure, n_permutations=999, random_state=rng)
            shares.append(np.mean(found.pvalue <= LEVEL))
        else:
            score = sd.make_score_func(measure)
            null = score(rng.permuted(np.tile(Y, 4), axis=0), x)
            shares.append(np.mean(score(Y, x) > np.sort(null)[round((1 - LEVEL) * len(null))]))
    return float(np.mean(shares))


def calibrated_noise(shape: str, n_draws: int) -> float:
    low, high = np.log(0.02), np.log(5)
    for _ in range(8):
        middle = (low + high) / 2
        is_easy = any(power(m, shape, np.exp(middle), 1, n_draws) >= 0.8 for m in SINGLES[::-1])
        low, high = (middle, high) if is_easy else (low, middle)
    return float(np.exp((low + high) / 2))


def draw(powers: dict[str, list[float]], path: Any) -> None:
    import matplotlib.pyplot as plt

    table = 100 * np.array([[*row, np.mean(row), np.min(row)] for row in powers.values()])
    figure, ax = plt.subplots(figsize=(8.5, 4.8), layout="constrained")
    image = ax.imshow(table, cmap="Blues", vmin=0, vmax=100, aspect="auto")
    for (i, j), value in np.ndenumerate(table):
        ax.text(j, i, f"{value:.0f}", ha="center", va="center", color="w" if value > 60 else "k")
    ax.axvline(len(SHAPES) - 0.5, color="black")
    ax.set_xticks(range(table.shape[1]), [*SHAPES, "mean", "worst"], rotation=35, ha="right")
    ax.set_yticks(range(len(powers)), list(powers))
    figure.colorbar(image, label=f"power (%) at n = {N} and a level of {LEVEL}")
    figure.savefig(path, dpi=90)


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore", sd.DependenceWarning)
    n_draws = 2 if options.quick else 20
    noises = {shape: calibrated_noise(shape, n_draws // 2) for shape in SHAPES}
    tests = {" + ".join(COMBINED): COMBINED} | {name: name for name in SINGLES}
    powers = {n: [power(m, s, noises[s], 0, n_draws) for s in SHAPES] for n, m in tests.items()}
    powers = dict(sorted(powers.items(), key=lambda item: -np.mean(item[1])))
    rows = (
        [n, *(f"{100 * p:.1f}" for p in (*row, np.mean(row), min(row)))]
        for n, row in powers.items()
    )
    print_table("Power (%)", ["Test", *SHAPES, "Mean", "Worst"], rows)
    print(f"\nLevel of the combined test: {power(COMBINED, 'line', 1e9, 2, 5 * n_draws):.2%}")
    draw(powers, options.figures / "power.png")
