"""Readers of users' files. Importing this needs pandas."""

from .expression import read

__all__ = ["read"]
