"""report.html: one file that needs no network."""

from .render import write_page

__all__ = ["write_page"]
