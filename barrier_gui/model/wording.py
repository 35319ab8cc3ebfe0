"""Small helpers for the sentences and headings that name a model's parts."""

import re


def sentence(text: str) -> str:
    """Raises the first letter alone, since a name may follow."""
    return text[:1].upper() + text[1:]


def one_line(text: str) -> str:
    """A name from a user's file may hold tabs and line breaks."""
    return " ".join(text.split())


def format_number(number: float, digits: int = 6) -> str:
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", f"{number + 0.0:.{digits}g}")
