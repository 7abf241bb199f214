"""Counts and lists as messages word them."""

from collections.abc import Iterable


def counted(count: int, noun: str, plural: str = "") -> str:
    """1 ship, 1,200 ships."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most:,} more" if len(every) > most else "")
