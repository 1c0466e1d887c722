"""The order of a tree's leaves, and the lines that draw it."""

import numpy as np

from .._typing import Array


def leaves_in_order(linkage: Array, preference: Array) -> Array:
    """Order the leaves so that, at each merge, the side with the least `preference` is first."""
    n = len(preference)
    children = linkage[:, :2].astype(np.intp)
    least = np.append(preference, np.empty(n - 1))
    for node, pair in enumerate(children, n):
        least[node] = least[pair].min()
    leaves = []
    waiting = [2 * n - 2]
    while waiting:
        node = waiting.pop()
        if node < n:
            leaves.append(node)
        else:  # the one that is appended last is visited first
            waiting += sorted(children[node - n].tolist(), key=least.item, reverse=True)
    return np.array(leaves)


def branches(linkage: Array, order: Array) -> Array:
    """Return each merge as four (height, place) points, for leaves at 0, 1, ... in `order`."""
    n = len(order)
    places = np.append(np.argsort(order), np.empty(n - 1))
    heights = np.append(np.zeros(n), linkage[:, 2])
    points = np.empty((n - 1, 4, 2))
    for merge, (one, other) in enumerate(linkage[:, :2].astype(np.intp)):
        node = n + merge
        places[node] = (places[one] + places[other]) / 2
        points[merge, :, 0] = heights[[one, node, node, other]]
        points[merge, :, 1] = places[[one, one, other, other]]
    return points
