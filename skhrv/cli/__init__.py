"""The command line. It parses arguments and calls the library."""

from skhrv.cli._main import main

__all__ = ["main"]
