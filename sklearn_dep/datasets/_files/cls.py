"""CLS files, which list the samples' classes in order."""

import pandas as pd

from ..._warnings import warn


def read_cls(text: str, notes: list[str]) -> pd.DataFrame:
    """Return a column of classes, or the columns of a numeric file."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(lines) < 3:
        raise ValueError(
            "three lines are needed for CLS: the sizes, '# class names' and the labels."
        )
    if lines[0].lower() == "#numeric":
        named = zip(lines[1::2], lines[2::2], strict=False)
        return pd.DataFrame({n.lstrip("# "): list(map(float, v.split())) for n, v in named})
    classes = lines[1].lstrip("#").split()
    labels = " ".join(lines[2:]).split()
    if not set(labels) <= set(classes):
        class_of = _classes_of_codes(list(dict.fromkeys(labels)), classes, notes)
        labels = [class_of[label] for label in labels]
    return pd.DataFrame({"class": labels})


def _classes_of_codes(used: list[str], classes: list[str], notes: list[str]) -> dict[str, str]:
    """GenePattern counts the names from 0, and GSEA gives them to the codes as they appear."""
    by_number = {str(number): name for number, name in enumerate(classes)}
    by_appearance = dict(zip(used, classes, strict=False))
    if not set(used) <= by_number.keys():
        if len(used) != len(classes):
            raise ValueError(
                f"{len(classes)} classes are named but {len(used)} used; correct line 2."
            )
        return by_appearance
    if any(by_appearance[code] != by_number[code] for code in used):
        message = (
            f"The CLS file's first label, {used[0]}, was taken as {by_number[used[0]]!r}, by "
            "counting the names from 0 as GenePattern does. GSEA would give the names to the "
            f"labels in order of appearance, and take it as {classes[0]!r}. To be sure, write the "
            "names on line 3."
        )
        notes.append(message)
        warn(message)
    return by_number
