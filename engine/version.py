"""The version of Leadline, recorded with every run."""

__version__ = "0.1.0"
