"""The pieces of HTML that the reports share. Whatever text they take stays text."""

import base64
from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files

from cedop_planner.model.text import printable
from cedop_planner.pictures import palette

COLOURS = {name.lower(): value for name, value in vars(palette).items() if name.isupper()}


def resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def style() -> str:
    variables = (f"--{name}:{value};" for name, value in COLOURS.items() if isinstance(value, str))
    return f":root{{{''.join(variables)}}}\n{resource('page.css')}"


def totals(rows: Mapping[str, str]) -> str:
    return "".join(_total(label, text) for label, text in rows.items())


def terms(rows: Mapping[str, str]) -> str:
    return "".join(
        f"<div><dt>{label}</dt><dd>{escape(printable(text))}</dd></div>"
        for label, text in rows.items()
    )


def items(texts: Iterable[str]) -> str:
    return "".join(f"<li>{escape(printable(text))}</li>" for text in texts)


def address(image: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def _total(label: str, text: str) -> str:
    """Set the leading figure large, and what it is measured against small."""
    words = (" of ", " at ", " over ", " for ", " above ", " in all")
    cut = min((text.find(word) for word in words if word in text), default=len(text))
    figure, rest = escape(text[:cut]), escape(text[cut:])
    return f"<div><dt>{label}</dt><dd><b>{figure}</b>{rest}</dd></div>"
