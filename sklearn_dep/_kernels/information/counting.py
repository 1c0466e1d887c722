"""Sums of a tabulated term over the cells of contingency tables."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..columns.few_values import renumbered
from ..columns.levels import sort_by_level
from ..columns.ranks import dense_ranks
from ..compiling.intrinsics import count_bits, keep_scalar
from ..compiling.jit import allocator, cache_by_size, kernel, signed, step, unsigned
from ..compiling.twins import label_counts, per_value, twin_of
from .entropy import entropy_table
from .tables import table_sums

# A table costs one popcount a cell for 64 samples, or one count a sample.
_MAX_PLANES = 32
_MAX_PLANE_CELLS = 400
# Blocks of longer variables are narrow, so their planes fill no vectors, and only few pay.
_LONGEST_WITH_PLANES = 2**16
_MAX_TALL_PLANES = 8
_SAMPLES_OF_A_CELL = 100  # from there on, a whole table is small beside its samples
_CELLS_OF_A_SAMPLE = 4  # beyond this, visiting every cell costs more than sorting the samples
_CHUNK = 256
_BITS_OF_A_BYTE = np.array([byte.bit_count() for byte in range(256)], np.uint8)


class BinLabels(NamedTuple):
    """Variables reduced to bin labels, ready for mutual information."""

    labels: Array  # (variable, sample)
    n_bins: int
    planes: Array | None  # (bin, word, variable): a bit for each sample in the bin
    term_sums: Array  # (variable,): the sum of m log m over the bins

    def take(self, which: list[int]) -> "BinLabels":
        """Return some of the variables."""
        planes = None if self.planes is None else self.planes.take(which, axis=2)
        return BinLabels(self.labels[which], self.n_bins, planes, self.term_sums[which])


def label_dtype(n_bins: int) -> type:
    """Return the smaller of the two dtypes in which labels are stored."""
    return np.uint8 if n_bins < 256 else np.int32


@cache_by_size
def pair_counts(n: int) -> Array:
    """Return the number of pairs among m samples, for m = 0..n."""
    sizes = np.arange(n + 1, dtype=np.int64)
    return sizes * (sizes - 1) // 2


def binned(labels: Array, n_bins: int) -> BinLabels:
    """Prepare variables whose labels lie in 0..n_bins - 1."""
    labels = labels.astype(label_dtype(n_bins), copy=False)
    terms = entropy_table(labels.shape[1]).terms
    if n_bins > _MAX_PLANES:
        return BinLabels(labels, n_bins, None, marginal_sums(labels, n_bins, terms))
    planes, term_sums = _bit_planes(labels, n_bins, terms)
    return BinLabels(labels, n_bins, planes, term_sums)


def binned_by_level(codes: Array, sizes: Array, bin_of_level: Array) -> BinLabels:
    """Prepare byte codes from their levels' sizes. Leaving out the empty bins changes no sum."""
    opens_a_bin = np.zeros(sizes.shape, np.uint8)
    opens_a_bin[:, 1:] = (bin_of_level[:, 1:] != bin_of_level[:, :-1]) & (sizes[:, 1:] > 0)
    label_of_level = opens_a_bin.cumsum(axis=1, dtype=np.uint8)
    n_bins = int(label_of_level.max()) + 1
    bin_sizes = np.zeros((len(codes), n_bins), np.int64)
    np.add.at(bin_sizes, (np.arange(len(codes))[:, None], label_of_level), sizes)
    if np.count_nonzero(bin_sizes) < np.count_nonzero(sizes):
        codes = renumbered(codes, label_of_level)
    most_planes = _MAX_PLANES if codes.shape[1] <= _LONGEST_WITH_PLANES else _MAX_TALL_PLANES
    planes = _planes_in_numpy(codes, n_bins) if n_bins <= most_planes else None
    term_sums = entropy_table(codes.shape[1]).terms[bin_sizes].sum(axis=1)
    return BinLabels(codes, n_bins, planes, term_sums)


def mutual_information(left: BinLabels, right: BinLabels) -> Array:
    """Return n times the mutual information of all pairs, in fixed point."""
    if len(left.labels) > len(right.labels):  # the inner loops run along `right`
        return mutual_information(right, left).T
    terms = entropy_table(left.labels.shape[1]).terms
    few_cells = left.n_bins * right.n_bins <= _MAX_PLANE_CELLS
    if few_cells and left.planes is not None and right.planes is not None:
        joint = _joint_sums_of_planes(left.planes, right.planes, terms)
    elif _SAMPLES_OF_A_CELL * left.n_bins * right.n_bins <= left.labels.shape[1]:
        joint = np.empty((len(left.labels), len(right.labels)), np.int64)
        for i, labels in enumerate(left.labels):
            joint[i] = table_sums(labels, left.n_bins, 1, right.labels, right.n_bins, terms)[0]
    else:
        joint = joint_sums(left.labels, left.n_bins, right.labels, right.n_bins, terms)
    joint += (terms[-1] - left.term_sums)[:, None]
    joint -= right.term_sums
    return joint


def informations_given(many: BinLabels, given: BinLabels, target: BinLabels) -> list[Array]:
    """Return n times I(each, (given, target)), I(each, given) and I(given, target).

    `given` and `target` are single variables. The results are in fixed point.
    """
    n = many.labels.shape[1]
    terms = entropy_table(n).terms
    n_cells = given.n_bins * target.n_bins
    if _MAX_PLANE_CELLS // 4 < n_cells * many.n_bins <= _CELLS_OF_A_SAMPLE * n:  # one pass
        dtype = label_dtype(n_cells)
        cells = given.labels.astype(dtype) * dtype(target.n_bins) + target.labels.astype(dtype)
        shape = given.n_bins, target.n_bins
        of_both, of_given = table_sums(cells[0], *shape, many.labels, many.n_bins, terms)
        of_cells = marginal_sums(cells, n_cells, terms)
        with_both = of_both + terms[-1] - many.term_sums - of_cells
        with_given = of_given + terms[-1] - many.term_sums - given.term_sums
    else:
        cells = given.labels.astype(np.int64) * target.n_bins + target.labels
        if n_cells > _MAX_PLANES:  # most may be empty
            cells, n_used = dense_ranks(cells)
            n_cells = int(n_used[0])
        both = binned(cells, n_cells)
        of_cells = both.term_sums
        with_both = mutual_information(many, both)[:, 0]
        with_given = mutual_information(many, given)[:, 0]
    return [with_both, with_given, of_cells + terms[-1] - given.term_sums - target.term_sums]


@kernel
def marginal_sums(labels: Array, n_bins: int, terms: Array) -> Array:
    """Sum ``terms[count]`` over each variable's bins."""
    sums = np.zeros(len(labels), np.int64)
    counts = np.zeros(n_bins, np.uint32)
    for j in range(len(labels)):
        for i in range(labels.shape[1]):
            counts[unsigned(labels[j, i])] += 1
        for label in range(n_bins):
            sums[j] += terms[counts[label]]
            counts[label] = 0
    return sums


@twin_of(marginal_sums, 0.4, lambda labels, n_bins, _: 1e-8 * (labels.size + len(labels) * n_bins))
def _marginal_sums_in_numpy(labels: Array, n_bins: int, terms: Array) -> Array:
    return terms[label_counts(labels, n_bins)].sum(axis=1)


@kernel
def joint_sums(left: Array, n_left: int, right: Array, n_right: int, terms: Array) -> Array:
    """Sum ``terms[count]`` over each pair's table, holding one table row at a time."""
    sums = np.zeros((len(left), len(right)), np.int64)
    edges = np.empty(n_left + 1, np.uint32)
    order = np.empty(left.shape[1], np.uint32)
    counts = np.zeros(n_right, np.uint32)
    for i in range(len(left)):
        sort_by_level(left[i], n_left, edges, order)
        for j in range(len(right)):
            for label in range(n_left):
                samples = order[edges[label] : edges[label + 1]]
                sums[i, j] += _row_sum(right[j], samples, counts, terms)
    return sums


def _seconds_of_joint_sums(left: Array, n_left: int, right: Array, n_right: int, _: Array) -> float:
    return 1e-8 * len(left) * (right.size + len(right) * n_left * n_right)


@twin_of(joint_sums, 1.0, _seconds_of_joint_sums)
def _joint_sums_in_numpy(
    left: Array, n_left: int, right: Array, n_right: int, terms: Array
) -> Array:
    sums = np.zeros((len(left), len(right)), np.int64)
    for i, labels in enumerate(left.astype(np.int64)):
        sums[i] = _marginal_sums_in_numpy(labels * n_right + right, n_left * n_right, terms)
    return sums


@step
def _row_sum(labels: Array, samples: Array, counts: Array, terms: Array) -> int:
    """Count the samples' labels, sum the terms, and leave `counts` zeroed."""
    for sample in samples:
        counts[unsigned(labels[sample])] += 1
    total = 0
    few_bins = len(counts) <= len(samples)
    for visit in range(min(len(counts), len(samples))):
        label = visit if few_bins else signed(labels[samples[visit]])
        total += terms[counts[label]]
        counts[label] = 0
    return total


@kernel
def _bit_planes(labels: Array, n_bins: int, terms: Array) -> tuple[Array, Array]:
    """Return the planes, and from their counts what `marginal_sums` does."""
    n_variables, n = labels.shape
    planes = np.zeros((n_bins, (n + 63) // 64, n_variables), np.uint64)
    for j in range(n_variables):
        for i in range(n):
            planes[unsigned(labels[j, i]), i >> 6, j] |= np.uint64(1) << np.uint64(i & 63)
    everything = ~np.zeros((1, planes.shape[1], 1), np.uint64)
    return planes, _sum_over_planes(everything, planes, terms)[0]


@twin_of(_bit_planes, 2.0, per_value(3e-8))
def _bit_planes_in_numpy(labels: Array, n_bins: int, terms: Array) -> tuple[Array, Array]:
    return _planes_in_numpy(labels, n_bins), _marginal_sums_in_numpy(labels, n_bins, terms)


def _planes_in_numpy(labels: Array, n_bins: int) -> Array:
    n_variables, n = labels.shape
    padded = np.full((n_variables, (n + 63) // 64 * 64), _MAX_PLANES, np.uint8)  # in no bin
    padded[:, :n] = labels
    as_bytes = [np.packbits(padded == b, axis=1, bitorder="little") for b in range(n_bins)]
    return np.array([plane.view("<u8").T for plane in as_bytes], np.uint64, order="C")


@allocator
def _sum_over_planes(left: Array, right: Array, terms: Array) -> Array:
    sums = np.zeros((left.shape[2], right.shape[2]), np.int64)
    counts = np.zeros((len(left) * len(right), _CHUNK), np.uint32)
    totals = np.empty(_CHUNK, np.int64)
    for start in range(0, right.shape[2], _CHUNK):
        size = min(_CHUNK, right.shape[2] - start)
        for i in range(left.shape[2]):
            for a in range(len(left)):
                for b in range(len(right)):
                    _count_cell(left[a, :, i], right[b], start, counts[a * len(right) + b, :size])
            _sum_terms(counts, size, terms, totals)
            for j in range(unsigned(size)):
                sums[i, unsigned(start) + j] = totals[j]
    return sums


_joint_sums_of_planes = kernel(_sum_over_planes)


@twin_of(_joint_sums_of_planes, 1.5, lambda a, b, _: 1e-8 * a.size * b.size / a.shape[1])
def _sum_over_planes_in_numpy(left: Array, right: Array, terms: Array) -> Array:
    sums = np.zeros((left.shape[2], right.shape[2]), np.int64)
    for i, a in np.ndindex(left.shape[2], len(left)):
        shared = np.ascontiguousarray(left[a, :, i, None] & right)
        by_byte = _BITS_OF_A_BYTE[shared.view(np.uint8)]
        # This product has the sum of a word's bytes in its highest one.
        by_word = (by_byte.view(np.uint64) * np.uint64(0x0101010101010101)) >> np.uint64(56)
        sums[i] += terms[by_word.sum(axis=1, dtype=np.intp)].sum(axis=0)
    return sums


@step
def _count_cell(mask: Array, plane: Array, start: int, counts: Array) -> None:
    """Count one cell's samples for the partners from `start`."""
    bits = mask[0]
    partners = plane[0, start:]
    for j in range(len(counts)):
        counts[j] = count_bits(bits & partners[j])
    for word in range(1, len(mask)):
        bits = mask[word]
        partners = plane[word, start:]
        for j in range(len(counts)):
            counts[j] += count_bits(bits & partners[j])


@step
def _sum_terms(counts: Array, size: int, terms: Array, totals: Array) -> None:
    """Sum over the cells for four partners at a time, which keeps the sums in registers."""
    one = unsigned(1)
    two = unsigned(2)
    three = unsigned(3)
    for j in range(unsigned(0), unsigned(size), unsigned(4)):
        first = 0
        second = 0
        third = 0
        fourth = 0
        for cell in range(len(counts)):
            first += keep_scalar(terms[counts[cell, j]])
            second += terms[counts[cell, j + one]]
            third += terms[counts[cell, j + two]]
            fourth += terms[counts[cell, j + three]]
        totals[j] = first
        totals[j + one] = second
        totals[j + two] = third
        totals[j + three] = fourth
