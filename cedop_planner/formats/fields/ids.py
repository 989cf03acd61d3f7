"""Give each sensor an id of its own."""

from collections.abc import Iterator, Sequence
from itertools import count

from cedop_planner.model.errors import InputError


def check_unique(names: Sequence[str], places: Sequence[str], heading: str) -> None:
    """Refuse an id that two places share. The points of one feature may share theirs."""
    first: dict[str, str] = {}
    for name, place in zip(names, places, strict=True):
        if name and first.setdefault(name, place) != place:
            raise InputError(
                f"duplicate id {name!r} in {first[name]} and {place}, column {heading!r}: "
                "rename one, or number the sensors instead with --id-column none"
            )


def numbered(names: Sequence[str], warnings: list[str]) -> list[str]:
    """Call a sensor without a name `s7` after its position, and a second `Pin` `Pin (2)`."""
    unused, taken = set(names) - {""}, set(names)
    counters: dict[str, Iterator[int]] = {}
    ids = []
    for position, name in enumerate(names, start=1):
        stem = unique = name or f"s{position}"
        if name in unused:
            unused.remove(name)
        else:
            while unique in taken:
                unique = f"{stem} ({next(counters.setdefault(stem, count(2)))})"
        taken.add(unique)
        ids.append(unique)
    if renamed := [
        unique for name, unique in zip(names, ids, strict=True) if name and name != unique
    ]:
        warnings.append(f"sensors that share a name are numbered, as in {renamed[0]!r}")
    return ids
