"""Readers of users' files. Importing this needs pandas."""

from .choices import Options
from .expression import read

__all__ = ["Options", "read"]
