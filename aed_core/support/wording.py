"""Counts and lists in sentences."""

from collections.abc import Iterable, Sequence


def listed(names: Iterable[object], most: int = 6) -> str:
    """The first few names, quoted, for a message."""
    quoted = [f"'{str(name)[:40]}'" for name in names]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most:,} more" if len(quoted) > most else "")


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def joined(words: Sequence[str], last: str = "and") -> str:
    """Such as "zones, streets and arrests"."""
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} {last} {words[-1]}"
