"""
All pairs on a Dask cluster, written to disk
============================================

Inside ``joblib.parallel_config(backend="dask")`` every tile goes to a worker, with
only its own columns. For a real cluster, give ``Client`` its scheduler's address.
This needs the ``dask`` extra.
"""

import tempfile
from pathlib import Path

import joblib
import numpy as np
from distributed import Client, LocalCluster
from numpy.lib.format import open_memmap

from sklearn_dep import load_leukemia, pairwise_dependence


def main(path):
    X, _ = load_leukemia(return_X_y=True)
    out = open_memmap(path, "w+", np.float32, (X.shape[1], X.shape[1]))
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster), joblib.parallel_config(backend="dask"):
        pairwise_dependence(X, measure="ccc", out=out, verbose=1)
    local = pairwise_dependence(X[:, :100], X, measure="ccc").astype(np.float32)
    print(f"{out.size:,} scores on disk; equal to a local run: {np.array_equal(out[:100], local)}")


# Worker processes import this file, so they must not start a cluster too.
if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder, "ccc.npy"))
