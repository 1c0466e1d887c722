"""Derive the bundled leukaemia data from Bioconductor's ALL package.

Needs Rscript and that package (on Debian: ``apt-get install r-bioc-all``).
Run it from anywhere: ``python tools/make_leukemia.py``.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

N_PROBES = 2000
TARGET = Path(__file__).parents[1] / "sklearn_dep" / "datasets" / "data" / "leukemia.npz"
EXPORT = """
suppressMessages(library(ALL))
data(ALL)
write.csv(exprs(ALL), "expression.csv")
write.csv(pData(ALL)[, c("BT", "mol.biol")], "samples.csv")
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["Rscript", "-e", EXPORT], cwd=folder, check=True)
        expression = pd.read_csv(Path(folder, "expression.csv"), index_col=0).T
        samples = pd.read_csv(Path(folder, "samples.csv"), index_col=0, dtype=str)
    probes = expression.var().sort_values(ascending=False, kind="stable").index[:N_PROBES]
    np.savez_compressed(
        TARGET,
        expression=expression[probes].to_numpy(np.float32),
        probes=np.array(probes, dtype=str),
        samples=np.array(expression.index, dtype=str),
        lineage=np.array(samples["BT"].str[0], dtype=str),
        subtype=np.array(samples["mol.biol"], dtype=str),
    )


if __name__ == "__main__":
    main()
