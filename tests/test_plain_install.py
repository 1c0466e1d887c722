"""The library needs none of the extras, and the parts that do say which one."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
SCRIPT = """
import sys

class Hide:
    def find_spec(self, name, path=None, target=None):
        if name in sys.argv[1:]:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)

sys.meta_path.insert(0, Hide())
import sklearn_dep as sd
from sklearn_dep import *
from sklearn_dep._command import main

X, y = sd.load_leukemia(return_X_y=True)
kept = sd.MRMRSelector(k=5).fit_transform(X, y)
print(kept.shape, len(set(sd.CCCKMeans(2, random_state=0).fit_predict(X[:, :200]))))
for call in (lambda: sd.read_expression("table.csv"), lambda: main(["table.csv"])):
    try:
        call()
    except (ImportError, SystemExit) as error:
        print(error)
"""


def test_selectors_and_clusterers_run_with_every_optional_library_hidden():
    extras = PROJECT["project"]["optional-dependencies"].values()
    names = {re.match(r"[\w-]+", each)[0].replace("-", "_") for extra in extras for each in extra}
    hidden = sorted(names - {"sklearn_dep"})
    assert "pandas" in hidden
    run = subprocess.run([sys.executable, "-c", SCRIPT, *hidden], capture_output=True, text=True)
    assert run.stdout.splitlines() == [
        "(128, 5) 2",
        "reading files needs pandas: pip install pandas",
        "table.csv: the command needs pandas: pip install pandas",
    ], run.stderr
