"""Constants that mean the same thing in several layers."""

VERSION = "0.4.0"
# The customary level of significance. Warnings use it, and so does "luck can reach this".
LEVEL = 0.05
# Any two rows lie on a line, so dependence needs three.
MIN_ROWS = 3
# With fewer features, a sample's own mean and spread are signal, not depth or brightness.
MIN_GENES = 50
# Whole numbers up to this size survive as float64.
EXACT_IN_FLOAT = 2**53
# The squares of larger values, and their sums, could overflow.
MAX_SQUARABLE = 1e150
# A sum of squares this far under another is only rounding.
NEGLIGIBLE_SQUARES = 1e-24
# Enough for a logistic regression on scaled columns to converge, where the default is not.
MAX_LOGISTIC_STEPS = 1000
# The marks that can part the cells of a table.
SEPARATORS = "\t;,| "
# Values made dense at one time: 16 MB as floats. It changes no result.
BATCH_VALUES = 2**21
