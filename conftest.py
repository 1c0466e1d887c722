"""Settings for the tests and the docstring examples."""

import atexit
import gc
import os
import shutil
import tempfile

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

matplotlib.use("Agg")
os.environ["MPLBACKEND"] = "Agg"  # for subprocesses
# The parallel workers inherit this. They fill the cores already, and more threads only wait.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Small tests would otherwise never reach numba. tests/kernels/test_twins.py forces each tier.
os.environ.setdefault("SKLEARN_DEP_TIER", "numba")
# Dozens of tests start Python. If no bytecode is kept, each compiles SciPy and the rest anew.
if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
    os.environ["PYTHONPYCACHEPREFIX"] = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, os.environ["PYTHONPYCACHEPREFIX"], ignore_errors=True)
# Compiling makes millions of objects, and the default sweeps for garbage after every 700.
gc.set_threshold(50_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
