"""Mutual information from nearest neighbours: Kraskov et al. (2004), and Ross (2014) for classes.

Each sample adds psi(k) + psi(n) - psi(m_x) - psi(m_y), where its k-th neighbour sets a
radius. No noise is added for ties. Instead k is the number of other samples within or at
the radius; so is m along one axis, plus 1 if none is at it. Without ties, that is the
original estimator.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import digamma

from ..._typing import Array
from ..columns.levels import Sorted, level_edges
from ..compiling.jit import cache_by_size, kernel, signed, step, unsigned
from ..compiling.lanes import WIDTH, greatest, is_less, load, maximum, minimum, store

_SAME = 1e-12  # distances, in deviations, that only rounding tells apart
_SCALE = 2.0**36  # sums of whole numbers do not depend on the order of the rows


class Scaled(NamedTuple):
    """Variables of variance 1, or labels."""

    ranked: Sorted
    values: Array  # (variable, sample)
    ascending: Array  # (variable, position)


class Points(NamedTuple):
    """Working space: one pair's distinct points, in order of x."""

    xs: Array
    ys: Array
    weights: Array
    k: int
    nearest: Array  # (neighbour, lane): the least distances so far, in order
    pending: Array  # (point, lane): distances on their way into those
    radii: Array
    inside: Array  # the samples within or at each radius


def scaled(ranked: Sorted, values: Array) -> Scaled:
    """Prepare variables; the `values` of labels are not used."""
    return Scaled(ranked, values, np.sort(values, axis=1))


def information(left: Scaled, right: Scaled, k: int) -> Array:
    """Return nats for all or for matched pairs, of which at most the right side is labels."""
    n = left.values.shape[1]
    shape = left.ranked.shape_against(right.ranked)
    sums = np.zeros((shape[0], 1) if left.ranked.matched else shape)
    if right.ranked.nominal:
        _fill_against_classes(left, right.ranked, k, _digammas(n), sums)
    else:
        xs, ys, weights, radii, inside = np.zeros((5, n + WIDTH))
        nearest = np.empty((k // 4 * 4 + 4, WIDTH))
        pending = np.empty((WIDTH * (k + 1), WIDTH))
        points = Points(xs, ys, weights, k, nearest, pending, radii, inside)
        _fill(left, right, points, _digammas(n), left is right, sums)
    return sums.reshape(shape) / _SCALE


@cache_by_size
def _digammas(n: int) -> Array:
    return np.round(digamma(np.arange(n + 2).clip(1)) * _SCALE).astype(np.int64)


@kernel
def _fill(
    left: Scaled, right: Scaled, points: Points, psi: Array, mirrors: bool, sums: Array
) -> None:
    n = left.values.shape[1]
    order = np.empty(n, np.uint32)
    edges = np.empty(n + 1, np.uint32)
    ends = np.empty((2, n), np.uint32)
    margins = np.empty((2, n), np.uint32)
    for i in range(len(sums)):
        for place in range(i if mirrors else 0, sums.shape[1]):
            x = left
            a = i
            y = right
            b = i if left.ranked.matched else place
            if x.ranked.n_levels[a] < y.ranked.n_levels[b]:  # ties along the sweep widen it
                x, a, y, b = y, b, x, a
            _sort_by_both(x.ranked, a, y.ranked.orders[b], edges, order)
            count = _gather(order, x.values[a], y.values[b], points)
            for first in range(0, count, WIDTH):
                _find_neighbours(points, first, count)
            total = 0
            radii = points.radii[:count]
            _count_margins(x.ascending[a], points.xs, radii, ends, margins[0])
            _count_margins(y.ascending[b], points.ys, radii, ends, margins[1])
            for p in range(count):
                term = psi[unsigned(points.inside[p] - 1)] + psi[n]
                total += (term - psi[margins[0, p]] - psi[margins[1, p]]) * signed(
                    points.weights[p]
                )
            sums[i, place] = total / n
            if mirrors:
                sums[place, i] = total / n


@step
def _sort_by_both(x: Sorted, a: int, y_order: Array, edges: Array, order: Array) -> None:
    """List the samples by x, and within its ties by y."""
    if x.n_levels[a] == len(order):
        for position in range(len(order)):
            order[position] = x.orders[a, position]
        return
    level_edges(x.codes[a], x.n_levels[a], edges)
    for sample in y_order:
        level = unsigned(x.codes[a, sample])
        order[edges[level]] = sample
        edges[level] += 1


@step
def _gather(order: Array, xs: Array, ys: Array, points: Points) -> int:
    """Merge equal points into weighted ones; return their number."""
    last = -1
    for sample in order:
        if last < 0 or xs[sample] != points.xs[last] or ys[sample] != points.ys[last]:
            last += 1
            points.xs[last] = xs[sample]
            points.ys[last] = ys[sample]
            points.weights[last] = 0
        points.weights[last] += 1
    for lane in range(last + 1, last + WIDTH):  # spare lanes repeat the last point
        points.xs[lane] = points.xs[last]
        points.ys[lane] = points.ys[last]
    return last + 1


@step
def _find_neighbours(points: Points, first: int, count: int) -> None:
    """Widen a window of x around some points, one a lane, until it holds all their radii."""
    xs = load(points.xs, (first,))
    ys = load(points.ys, (first,))
    k = points.k
    for neighbour in range(len(points.nearest)):  # the first is the point itself
        store(points.nearest, (neighbour, 0), np.inf)
    low = first
    high = min(first + WIDTH, count)
    _visit(points, xs, ys, low, high)
    while True:
        reach = load(points.nearest, (k, 0)) + _SAME
        goes_left = low > 0 and -points.xs[low - 1] <= greatest(reach - xs)
        goes_right = high < count and points.xs[high] <= greatest(xs + reach)
        if goes_left:
            _visit(points, xs, ys, max(low - WIDTH, 0), low)
            low = max(low - WIDTH, 0)
        if goes_right:
            _visit(points, xs, ys, high, min(high + WIDTH, count))
            high = min(high + WIDTH, count)
        if not goes_left and not goes_right:
            break
    inside = xs * 0.0
    for p in range(unsigned(low), unsigned(high)):
        inside += is_less(_distances(points, p, xs, ys), reach) * points.weights[p]
    store(points.radii, (first,), load(points.nearest, (k, 0)))
    store(points.inside, (first,), inside)


@step
def _visit(points: Points, xs: Any, ys: Any, start: int, end: int) -> None:
    """Insert some points into the sorted distances, four neighbours in registers at a time."""
    nearest = points.nearest
    pending = points.pending
    count = 0
    for p in range(unsigned(start), unsigned(end)):
        store(pending, (count, 0), _distances(points, p, xs, ys))
        count += 1
        if points.weights[p] > 1:
            for _ in range(min(signed(points.weights[p]) - 1, points.k)):
                store(pending, (count, 0), load(pending, (count - 1, 0)))
                count += 1
    for row in range(0, len(nearest), 4):
        a = load(nearest, (row, 0))
        b = load(nearest, (row + 1, 0))
        c = load(nearest, (row + 2, 0))
        d = load(nearest, (row + 3, 0))
        for i in range(count):
            rest = load(pending, (i, 0))
            a, rest = minimum(a, rest), maximum(a, rest)
            b, rest = minimum(b, rest), maximum(b, rest)
            c, rest = minimum(c, rest), maximum(c, rest)
            d, rest = minimum(d, rest), maximum(d, rest)
            store(pending, (i, 0), rest)
        for offset, held in enumerate((a, b, c, d)):
            store(nearest, (row + offset, 0), held)


@step
def _distances(points: Points, p: int, xs: Any, ys: Any) -> Any:
    dx = xs - points.xs[p]
    dy = ys - points.ys[p]
    return maximum(maximum(dx, dy), minimum(dx, dy) * -1.0)


@step
def _count_margins(
    ascending: Array, values: Array, radii: Array, ends: Array, margins: Array
) -> None:
    """Count the other values within or at each radius, and one more if none is at it."""
    _find_ends(ascending, values, radii, ends)
    for p in range(len(radii)):
        farthest = max(values[p] - ascending[ends[0, p]], ascending[ends[1, p]] - values[p])
        margins[p] = ends[1, p] - ends[0, p] + (farthest <= radii[p] - _SAME)


@step
def _find_ends(ascending: Array, values: Array, radii: Array, ends: Array) -> None:
    """Find the first and the last value within or at each radius.

    All points bisect in step, so that none waits for its own last comparison.
    """
    lows = ends[0]
    highs = ends[1]
    size = len(ascending)
    for p in range(len(radii)):
        lows[p] = 0
        highs[p] = 0
    while size > 1:
        half: Any = np.uint32(size >> 1)
        for p in range(len(radii)):
            low = lows[p]
            high = highs[p]
            reach = radii[p] + _SAME
            lows[p] = low + half * (ascending[unsigned(low + half - 1)] < values[p] - reach)
            highs[p] = high + half * (ascending[unsigned(high + half)] < values[p] + reach)
        size -= half


@kernel
def _fill_against_classes(left: Scaled, classes: Sorted, k: int, psi: Array, sums: Array) -> None:
    n = left.values.shape[1]
    edges = np.empty(n + 1, np.uint32)
    next_places = np.empty(n + 1, np.uint32)
    by_class = np.empty(n)
    pooled = np.empty(n)
    radii = np.empty(n)
    ends = np.empty((2, n), np.uint32)
    margins = np.empty(n, np.uint32)
    for i in range(len(sums)):
        for place in range(sums.shape[1]):
            j = i if classes.matched else place
            level_edges(classes.codes[j], classes.n_levels[j], edges)
            for label in range(classes.n_levels[j]):
                next_places[label] = edges[label]
            count = 0
            for sample in left.ranked.orders[i]:
                label = unsigned(classes.codes[j, sample])
                by_class[next_places[label]] = left.values[i, sample]
                pooled[count] = by_class[next_places[label]]
                next_places[label] += 1
                count += edges[signed(label) + 1] - edges[label] > 1  # one alone has no neighbour
            total = 0
            for label in range(classes.n_levels[j]):
                members = by_class[edges[label] : edges[label + 1]]
                if len(members) > 1:
                    _radii_in_class(members, min(k, len(members) - 1), radii)
                    total += _class_sum(
                        members, pooled[:count], radii[: len(members)], psi, ends, margins
                    )
            sums[i, place] = total / max(count, 1)


@step
def _radii_in_class(members: Array, k: int, radii: Array) -> None:
    """A point's k nearest are in one of the runs of k + 1 that hold it."""
    for position in range(len(members)):
        radii[position] = np.inf
    for offset in range(k + 1):
        values = members[offset:]
        lasts = members[k:]
        held = radii[offset:]
        for first in range(len(lasts)):
            held[first] = min(
                held[first], max(values[first] - members[first], lasts[first] - values[first])
            )


@step
def _class_sum(
    members: Array, pooled: Array, radii: Array, psi: Array, ends: Array, margins: Array
) -> int:
    _count_margins(pooled, members, radii, ends, margins)
    _find_ends(members, members, radii, ends)
    total = len(members) * (psi[len(pooled)] - psi[len(members)])
    for p in range(len(members)):
        total += psi[ends[1, p] - ends[0, p]] - psi[margins[p]]
    return total
