"""Parse JSON, YAML and XML, refusing runaway nesting and expansion."""

import io
import json
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from cedop_planner.formats.tables.table import check_count
from cedop_planner.model.errors import InputError
from cedop_planner.model.text import printable

MAX_DEPTH = 100
# Room for the most sensors, each with a dozen values.
MAX_NODES = 1_500_000
_TOO_DEEP = f"its nesting is deeper than the limit of {MAX_DEPTH}: export it again as a flat list"


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, strict=False, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{where} is not valid JSON ({error.msg}): correct it") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("it holds a number with too many digits: correct it") from None


def parse_yaml(text: str) -> Any:
    """Return lists, mappings and strings. YAML's own typing would turn the id `007` into 7."""
    import yaml

    builder, text = _YamlBuilder(), text.replace("\N{NO-BREAK SPACE}", " ")
    try:
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            builder.take(type(event).__name__, event)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}" if mark else "it"
        if "nesting" in str(error):
            raise InputError(_TOO_DEEP) from None
        fault = printable(getattr(error, "problem", None) or str(error))
        cure = "indent with spaces, not tabs" if "\n\t" in text else "correct it"
        raise InputError(f"{where} is not valid YAML ({fault}): {cure}") from None
    documents = [document for document in builder.documents if document != ""]
    if len(documents) > 1:
        raise InputError("it holds several YAML documents: keep one")
    return documents[0] if documents else None


def parse_xml(text: str) -> Element:
    """Return the root, with every tag in lower case and without its namespace."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    depth = count = points = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            if event == "end":
                depth -= 1
                continue
            element.tag = element.tag.rpartition("}")[2].lower()
            depth, count = depth + 1, count + 1
            _check_extent(depth, count)
            if element.tag in ("point", "wpt"):
                check_count(points := points + 1)
    except DefusedXmlException:
        raise InputError(
            "it declares XML entities, whose expansion is refused: remove its DOCTYPE"
        ) from None
    except ParseError as error:
        raise InputError(f"it is not valid XML ({error}): correct it") from None
    return element


def _check_extent(depth: int, count: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    if count > MAX_NODES:
        raise InputError(
            f"it expands to more than the limit of {MAX_NODES:,} values: keep only what the "
            "flight needs, and write repeated parts out"
        )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        for key, value in pairs:
            if mapping[key] is not value and mapping[key] != value:
                raise InputError(f"the key {key!r} appears twice, with different values: keep one")
    return mapping


class _YamlBuilder:
    """Builds values from parser events, counting an alias as all that it stands for."""

    def __init__(self) -> None:
        self.documents: list[Any] = []
        self._open: list[tuple[list[Any], str | None, int]] = [(self.documents, None, 0)]
        self._anchors: dict[str | None, tuple[Any, int]] = {}
        self._count = 0

    def take(self, kind: str, event: Any) -> None:
        if kind in ("MappingStartEvent", "SequenceStartEvent"):
            self._open.append(([], event.anchor, self._count))
            self._count += 1
        elif kind in ("MappingEndEvent", "SequenceEndEvent"):
            items, anchor, before = self._open.pop()
            value = _mapping(items) if kind == "MappingEndEvent" else items
            self._add(value, anchor, self._count - before)
        elif kind == "ScalarEvent":
            self._count += 1
            is_null = not event.style and event.value in ("~", "null", "Null", "NULL")
            self._add("" if is_null else event.value, event.anchor, 1)
        elif kind == "AliasEvent":
            if event.anchor not in self._anchors:
                raise InputError(f"the alias *{event.anchor} has no anchor above it: correct it")
            value, size = self._anchors[event.anchor]
            self._count += size
            self._add(value, None, size)
        _check_extent(len(self._open), self._count)

    def _add(self, value: Any, anchor: str | None, size: int) -> None:
        siblings = self._open[-1][0]
        siblings.append(value)
        if isinstance(value, dict):
            # In a mapping by id, a key comes before each sensor.
            check_count(len(siblings) // 2 if isinstance(siblings[0], str) else len(siblings))
        self._anchors[anchor] = value, size


def _mapping(items: list[Any]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    own = []
    for key, value in zip(items[::2], items[1::2], strict=True):
        if not isinstance(key, str):
            raise InputError("a YAML key is a list or a mapping: use plain names as keys")
        if key != "<<":
            own.append((key, value))
            continue
        for base in value if isinstance(value, list) else [value]:
            merged = (base if isinstance(base, dict) else {}) | merged
    return merged | _without_repeats(own)
