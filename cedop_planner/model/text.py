"""Users' text, made safe to show."""

import re
import unicodedata
from collections.abc import Sequence

_UNPRINTABLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff\u200b]"
)


def printable(text: str) -> str:
    """Return text on one line, without control codes and in Unicode's composed form."""
    if text.isascii() and text.isalnum():
        return text
    return unicodedata.normalize("NFC", " ".join(_UNPRINTABLE.sub("", text).split()))


def some(names: Sequence[str], most: int = 8) -> str:
    """List names, and count those beyond the first few."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
