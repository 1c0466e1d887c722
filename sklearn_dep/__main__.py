"""The command ``sklearn-dep``, also run as ``python -m sklearn_dep``."""

from ._command import main

if __name__ == "__main__":
    main()
