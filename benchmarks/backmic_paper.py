"""The simulations of the BackMIC paper (Cao et al. 2021), with CCC and copula entropy too."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import sklearn_dep as sd

from .harness import print_table
from .shapes import CHEQUERBOARD, FUNCTIONS, LETTER_I, PAPER_TABLE_1, fill_squares

NAMES = ("mic", "chimic", "backmic", "ccc", "copula_gauss")
COLOURS = dict(zip(NAMES, ("#000000", "#56B4E9", "#D55E00", "#009E73", "#CC79A7"), strict=True))
N = 500
CURVES = {
    "line": lambda x: x,
    "parabola": lambda x: 4 * (x - 0.5) ** 2,
    "sine": lambda x: np.sin(4 * np.pi * x),
}
PATTERNS = {'"I"': LETTER_I, "chequerboard": CHEQUERBOARD}


def scores(pairs: list[Any], measures: Any = NAMES) -> np.ndarray:
    """Return an array indexed by (measure, pair)."""
    return np.array([[sd.get_measure(measure)(x, y) for x, y in pairs] for measure in measures])


def table_1(rng: np.random.Generator, repeats: int, sizes: list[int]) -> Iterator[list[Any]]:
    for n in sizes:
        means = scores(list(rng.random((repeats, 2, n)))).mean(axis=1)
        paper = {name: f" ({value:.4f})" for name, value in PAPER_TABLE_1[n].items()}
        yield [
            f"{n:,}",
            *(f"{mean:.4f}{paper.get(name, '')}" for name, mean in zip(NAMES, means, strict=True)),
        ]


def table_2() -> Iterator[list[Any]]:
    for name, (low, high, function) in FUNCTIONS.items():
        large, small = ([(x := np.linspace(low, high, n), function(x))] for n in (1000, N))
        yield [name, *scores(large)[:, 0], scores(small, ["backmic"]).item()]


def grids(rng: np.random.Generator, repeats: int, axes: Any) -> Iterator[list[Any]]:
    for (name, squares), panels in zip(PATTERNS.items(), axes, strict=True):
        samples = [fill_squares(squares, rng) for _ in range(repeats)]
        for measure, ax in zip(NAMES, panels, strict=False):
            sd.GridDisplay.from_data(*samples[0], measure=measure, ax=ax)
        yield [name, *scores(samples).mean(axis=1)]


def robustness(rng: np.random.Generator, repeats: int, axes: Any) -> Iterator[list[Any]]:
    alphas = [0.5, 0.55, 0.6, 0.65, 0.7, 0.75]
    for (name, curve), noise, ax in zip(CURVES.items(), (0.35, 0.35, 0.9), axes, strict=True):
        pairs = [(x, curve(x) + rng.uniform(-noise, noise, N)) for x in rng.random((repeats, N))]
        row: list[Any] = [name]
        for measure in NAMES[:3]:
            means = scores(
                pairs, [sd.get_measure(measure).set_params(alpha=a) for a in alphas]
            ).mean(axis=1)
            ax.plot(alphas, means, "o-", color=COLOURS[measure], label=measure)
            row.append(f"{means[0]:.2f} to {means[-1]:.2f}")
        for measure, level in zip(NAMES[3:], scores(pairs, NAMES[3:]).mean(axis=1), strict=True):
            ax.axhline(level, color=COLOURS[measure], linestyle=":", label=measure)
        ax.set(title=name, xlabel="alpha", ylabel="mean score")
        yield row
    axes[0].figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")


def noisy_pair(
    name: str, amplitude: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    x, y = (
        fill_squares(PATTERNS[name], rng)
        if name in PATTERNS
        else (z := rng.normal(size=N), CURVES[name](z))
    )
    return x, y + amplitude * rng.normal(size=len(y))


def power(rng: np.random.Generator, repeats: int, axes: Any) -> Iterator[list[Any]]:
    amplitudes = np.geomspace(1, 10, 9)
    for name, ax in zip([*PATTERNS, *CURVES], axes, strict=True):
        # The measures see ranks only, so one null serves every amplitude.
        null = scores(list(rng.random((4 * repeats, 2, len(noisy_pair(name, 1, rng)[0])))))
        limits = np.quantile(null, 0.95, axis=1, keepdims=True)
        observed = np.array(
            [scores([noisy_pair(name, a, rng) for _ in range(repeats)]) for a in amplitudes]
        )
        powers = (observed > limits).mean(axis=2).T
        for measure, curve in zip(NAMES, powers, strict=True):
            ax.semilogx(amplitudes, curve, color=COLOURS[measure], label=measure)
        ax.set_xticks([1, 2, 5, 10], ["1", "2", "5", "10"])
        ax.set(title=name, xlabel="noise amplitude", ylabel="power", ylim=(0, 1.03))
        ax.minorticks_off()
        yield [name, *(f"{mean:.2f}" for mean in powers.mean(axis=1))]
    axes[0].figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")


def equitability(rng: np.random.Generator, repeats: int, axes: Any) -> Iterator[list[Any]]:
    """Score all 13 functions at equal R squared; an equitable measure gives them one value."""
    fits = np.linspace(0.1, 0.9, 9)
    means = np.empty((len(NAMES), len(fits), len(FUNCTIONS)))
    for f, (low, high, function) in enumerate(FUNCTIONS.values()):
        x = np.linspace(low, high, N)
        for r, fit in enumerate(fits):
            reach = np.sqrt(3 * function(x).var() * (1 / fit - 1))
            pairs = [(x, function(x) + noise) for noise in rng.uniform(-reach, reach, (repeats, N))]
            means[:, r, f] = scores(pairs).mean(axis=1)
    for measure, curves, ax in zip(NAMES, means, axes, strict=True):
        ax.plot(1 - fits, curves, color=COLOURS[measure], linewidth=0.8)
        ax.set(title=measure, xlabel="1 - R squared", ylabel="mean score", ylim=(0, 1))
    yield ["Range over the functions, mean over noise", *np.ptp(means, axis=2).mean(axis=1)]


def run(options: Namespace) -> None:
    rng = np.random.default_rng(0)
    repeats, sizes = (2, [250]) if options.quick else (500, list(PAPER_TABLE_1))
    print_table(
        "Table 1: independent pairs (the paper's in brackets)",
        ["n", *NAMES],
        table_1(rng, repeats, sizes),
    )
    print_table(
        "Table 2: noiseless, n = 1,000", ["Function", *NAMES, "backmic, n = 500"], table_2()
    )
    drawn = [
        (grids, (2, 4), repeats, NAMES),
        (robustness, (1, 3), repeats // 5 + 1, NAMES[:3]),
        (power, (1, 5), repeats, NAMES),
        (equitability, (1, 5), repeats // 25 + 1, NAMES),
    ]
    for experiment, shape, count, columns in drawn:
        figure, axes = plt.subplots(*shape, figsize=(12, 2.8 * shape[0]), layout="constrained")
        print_table(
            experiment.__name__.title(), ["Relation", *columns], experiment(rng, count, axes)
        )
        figure.savefig(options.figures / f"backmic_{experiment.__name__}.png", dpi=80)
