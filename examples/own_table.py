"""
Rank genes and cluster samples from your own file
=================================================

::

    python examples/own_table.py expression.csv --genes rows --out results

This is the ``sklearn-dep`` command, with all its flags, cut down to two small
tables: ``clusters.csv`` and ``ranked_genes.csv``. The command itself adds
fold changes, q-values, a gene panel and a report.
"""

from sklearn_dep.__main__ import main

if __name__ == "__main__":
    main(brief=True)
