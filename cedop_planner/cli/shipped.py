"""The parameter files and examples that come with the package."""

import os
from pathlib import Path

from cedop_planner.model.errors import InputError

_PACKAGE = Path(__file__).parents[1]


def files(folder: str) -> dict[str, Path]:
    """Return those of `config` or `examples` by name: a checkout's, or else the installed ones."""
    installed = (prefix / "share" / _PACKAGE.name for prefix in _PACKAGE.parents)
    checkout = [_PACKAGE.parent] if (_PACKAGE.parent / "package.xml").exists() else []
    for root in (*checkout, *installed):
        if (root / folder).is_dir():
            return {path.name: path for path in sorted((root / folder).iterdir())}
    return {}


def parameter_file(name: str) -> str:
    """Return the user's own file if there is one, or else the shipped file of that name."""
    if os.path.lexists(name) and not os.path.isdir(name):
        return name
    known = {path.stem: path for path in files("config").values() if path.suffix == ".yaml"}
    if (stem := name.removeprefix("config/").removesuffix(".yaml")) in known:
        return str(known[stem])
    if name.isidentifier():
        raise InputError(f"--params {name}: give a file, or one of {', '.join(known)}")
    return name
