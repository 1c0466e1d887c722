"""Run benchmarks, and print their results as Markdown tables.

Peers come from the ``peers`` extra; missing ones are named and skipped. A value
that disagrees with a peer's ends the run with an error.
"""

import argparse
import importlib
import os
from pathlib import Path

SECTIONS = (
    "speed",
    "standard",
    "jobs",
    "first_use",
    "power",
    "reading",
    "scale",
    "gaps",
    "evidence",
    "differential",
    "nulls",
    "covariates",
    "targets",
    "trends",
    "spectral_scale",
    "bias",
    "selection",
    "conditional",
    "tables",
    "panels",
    "clustering",
    "backmic_paper",
)
THREAD_LIMITS = ("OMP_NUM", "OPENBLAS_NUM", "NUMBA_NUM", "RAYON_NUM", "POLARS_MAX")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("section", nargs="?", default="speed", choices=SECTIONS)
    parser.add_argument("--data", type=Path, help="the folder of the section's data sets")
    parser.add_argument("--quick", action="store_true", help="small sizes, to try the code")
    parser.add_argument("--figures", type=Path, default=Path(), help="where to save pictures")
    parser.add_argument("--only", default="", help="run the methods whose names match this regex")
    options = parser.parse_args()
    # Libraries read these when they are imported.
    os.environ.update({f"{prefix}_THREADS": "1" for prefix in THREAD_LIMITS})
    print(importlib.import_module("benchmarks.harness").describe_machine())
    importlib.import_module(f"benchmarks.{options.section}").run(options)


if __name__ == "__main__":
    main()
