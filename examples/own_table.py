"""
Rank genes and cluster samples from your own file
=================================================

::

    python examples/own_table.py expression.csv --genes rows --out results

The file is CSV or TSV: one header line, names in the first column, and numbers
elsewhere. It writes ``clusters.csv`` and ``ranked_genes.csv``. Genes are ranked by
their dependence on ``--target``, a row or column of classes or numbers; without
one, on the clusters, which describes them and tests nothing.

Gene names are written as ``="MARCH1"``, which a spreadsheet keeps as text instead
of making it a date. ``--plain-names`` writes them bare, for other programs.
"""

import argparse
import csv
import io
import sys
import unicodedata
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from sklearn_dep import CCCKMeans, SelectKDependent, SpectralEigenvectorClustering

GAPS = {"", "na", "n/a", "#n/a", "nan", "null", "none"}
MAX_GENES_TO_CLUSTER = 1000


def read_text(path, encoding):
    raw = path.read_bytes()
    if encoding is None:
        encoding = "utf-16" if raw.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"line {line} is not {encoding} text; save it as CSV UTF-8, or name the "
            "encoding, such as --encoding cp1252."
        ) from None
    if "\0" in text:
        raise ValueError("this is not UTF-8 text; save it as CSV UTF-8, or pass --encoding.")
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))


def find_separator(text):
    """Return the separator that divides the first lines most evenly."""

    def evenness(separator):
        rows = csv.reader(text.splitlines()[:50], delimiter=separator)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    return max("\t;,|", key=evenness)


def read_lines(text):
    """Return the fields of each line that has data, NaN where a line has ended."""
    separator = find_separator(text)
    widest = max((line.count(separator) for line in text.splitlines()), default=0) + 1
    # With spare columns and no conversion, pandas neither pads nor shifts a line unseen.
    lines = pd.read_csv(
        io.StringIO(text, newline=None),
        sep=separator,
        names=range(widest + 1),
        dtype=object,
        keep_default_na=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        engine="python",
    ).map(str.strip, na_action="ignore")
    n_filled = (lines.notna() & (lines != "")).sum(axis=1)
    is_comment = (n_filled == 1) & lines[0].astype(str).str.startswith("#")
    is_title = n_filled.cummax() <= 1
    return lines[(n_filled > 0) & ~is_comment & ~is_title]


def read_cells(text):
    """Return the table as text, labelled by its header and first column."""
    lines = read_lines(text)
    if len(lines) < 4:
        raise ValueError("a header and at least 3 lines of data are needed.")
    cells, widths = lines.to_numpy(object, copy=True), lines.notna().sum(axis=1)
    width = widths.mode().max()
    if widths.iloc[0] == width - 1:  # R leaves out the corner
        cells[0], widths.iloc[0] = ["", *cells[0, :-1]], width
    for line, found in widths[widths != width].items():
        raise ValueError(
            f"line {line + 1} has {found} field(s) but most have {width}; remove titles "
            "and notes, and give every line the same columns."
        )
    cells = cells[:, np.flatnonzero((cells[:, :width] != "").any(axis=0))]
    return pd.DataFrame(cells[1:, 1:], cells[1:, 0], cells[0, 1:], dtype=object)


def check_names(names, what):
    if (names == "").any():
        raise ValueError(
            f"{what} {names.get_indexer_for([''])[0] + 1} has no name; the table needs one "
            "complete header line, and names in its first column."
        )
    if names.has_duplicates:
        raise ValueError(f"the {what} name {names[names.duplicated()][0]!r} is used twice.")
    for name in names[names.str.fullmatch(r"(?i)(grand |sub)?(total|sum|mean|average)s?:?")]:
        raise ValueError(f"{name!r} looks like a summary, not a {what}; remove it.")
    if names.str.fullmatch(r"-?\d+[.,]\d+").all():
        raise ValueError(f"the {what} names look like data, such as {names[0]!r}; put names first.")


def to_numbers(cells, decimal):
    text = pd.Series(cells.to_numpy().ravel(), dtype=object)
    is_gap = text.str.lower().isin(GAPS)
    if decimal == ",":  # a point may then group thousands, so it must not parse
        text = text.str.translate(str.maketrans(",.", ".,"))
    numbers = pd.to_numeric(text.mask(is_gap), errors="coerce")
    unread = np.flatnonzero(~np.isfinite(numbers) & ~is_gap)
    if len(unread):
        row, column = divmod(unread[0], cells.shape[1])
        raise ValueError(
            f"{cells.iat[row, column]!r} ({cells.index[row]}, {cells.columns[column]}) is not "
            "a finite number. Correct it; or pass --decimal , for decimal commas, or "
            "--target if these are classes."
        )
    return pd.DataFrame(numbers.to_numpy(float).reshape(cells.shape), cells.index, cells.columns)


def spelling(label):
    return unicodedata.normalize("NFKC", label).casefold().rstrip(".")


def pop_target(cells, options):
    """Take the target out of the table; refuse classes that differ only in spelling."""
    alike = [name for name in cells if spelling(name) == spelling(options.target)]
    if options.target not in cells and len(alike) != 1:
        raise ValueError(f"--target {options.target!r} is not among the {options.genes}.")
    target = cells.pop(options.target if options.target in cells else alike[0])
    target = target.mask(target.str.lower().isin(GAPS))
    if options.decimal == ",":
        target = target.str.replace(r"^(-?\d+),(\d+)$", r"\1.\2", regex=True)
    seen = {}
    for sample, label in target.dropna().items():
        if (first := seen.setdefault(spelling(label), label)) != label:
            raise ValueError(
                f"the target has both {first!a} and {label!a} ({sample}); spell each "
                "class one way, and different classes differently."
            )
    return target


def read_expression(options):
    """Return samples by genes, and the target if there is one."""
    cells = read_cells(read_text(options.path, options.encoding))
    cells = cells.T if options.genes == "rows" else cells
    check_names(cells.index, "sample")
    check_names(cells.columns, "gene")
    target = None if options.target is None else pop_target(cells, options)
    X = to_numbers(cells, options.decimal)
    for sample in X.index[X.isna().all(axis=1)]:
        raise ValueError(f"the sample {sample!r} has no values; remove it.")
    return X, target


def cluster(X, n_clusters):
    complete = X.dropna(axis=1)
    if complete.shape[1] < 3:
        raise ValueError("fewer than 3 genes have no gaps, so samples cannot be clustered.")
    top = complete[complete.var().nlargest(MAX_GENES_TO_CLUSTER).index]
    n_clusters = n_clusters or SpectralEigenvectorClustering(random_state=0).fit(top).n_clusters_
    labels = CCCKMeans(n_clusters, random_state=0).fit_predict(top)
    return pd.factorize(labels)[0] + 1


def rank_genes(X, target, measure, kind):
    selector = SelectKDependent(measure, k="all", nan_policy="omit", target=kind).fit(X, target)
    columns = {"gene": X.columns, "score": selector.scores_, "coverage": selector.coverage_}
    return pd.DataFrame(columns).iloc[selector.selected_]


def write(table, path, plain_names):
    """Write a CSV file whose first column, of names, stays text in a spreadsheet."""
    if not plain_names:
        names = table.columns[0]
        table = table.assign(**{names: '="' + table[names].str.replace('"', '""') + '"'})
    table.to_csv(
        path, index=False, float_format="%.6g", encoding="utf-8" if plain_names else "utf-8-sig"
    )


def parse_arguments():
    parser = argparse.ArgumentParser(description="Rank genes and cluster samples.")
    add = parser.add_argument
    add("path", type=Path, help="a CSV or TSV file")
    add("--genes", required=True, choices=["rows", "columns"], help="where the genes are")
    add("--target", help="the name, among the genes', of the classes or outcome")
    add("--clusters", type=int, help="how many; by default, estimated")
    add("--measure", default="ccc", help="ranks the genes (default: ccc)")
    add("--decimal", default=".", choices=[".", ","], help="the decimal mark")
    add("--encoding", help="by default UTF-8, or UTF-16 if the file says so")
    add("--plain-names", action="store_true", help="write names bare, for programs")
    add("--out", type=Path, default=Path(), help="the folder to write to")
    return parser.parse_args()


def main():
    options = parse_arguments()
    try:
        X, target = read_expression(options)
        labels = cluster(X, options.clusters)
        against, kind = (labels, "classes") if target is None else (target, "auto")
        results = {
            "ranked_genes.csv": rank_genes(X, against, options.measure, kind),
            "clusters.csv": pd.DataFrame({"sample": X.index, "cluster": labels}),
        }
        options.out.mkdir(parents=True, exist_ok=True)
        if options.path.resolve() in [(options.out / name).resolve() for name in results]:
            raise ValueError("the results would overwrite this file; choose another --out.")
        for name, table in results.items():
            write(table, options.out / name, options.plain_names)
    except (ValueError, OSError, LookupError, csv.Error) as error:
        sys.exit(f"{options.path}: {error}")
    n_gaps = X.isna().sum().sum()
    print(f"{len(X)} samples, {X.shape[1]} genes, {n_gaps} gaps: {labels.max()} clusters")
    print("Wrote", " and ".join(results))


if __name__ == "__main__":
    main()
