"""The one path from users' tables and parameters to kernel arrays."""

from .frames import is_frame, is_pandas
from .options import check_choice, check_flag, check_integer, check_real, make_generator
from .reading import read_table
from .samples import read_samples
from .table import Table
from .variables import read_target, read_variables

__all__ = [
    "Table",
    "check_choice",
    "check_flag",
    "check_integer",
    "check_real",
    "is_frame",
    "is_pandas",
    "make_generator",
    "read_samples",
    "read_table",
    "read_target",
    "read_variables",
]
