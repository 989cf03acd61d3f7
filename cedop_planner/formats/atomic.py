"""Write a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from cedop_planner.model.errors import InputError

FilePath = str | os.PathLike[str]


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace the file in one step, so that a crash or a full disk leaves the old one intact."""
    target = Path(os.path.realpath(path))
    _refuse_special(path, target)
    draft = _draft_beside(target)
    try:
        try:
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def check_writable(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Raise InputError now if writing would fail later, or would overwrite one of the inputs."""
    target = Path(os.path.realpath(path))
    try:
        _refuse_special(path, target)
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {target.parent}; create it")
        if target.exists():
            if any(os.path.exists(source) and target.samefile(source) for source in inputs):
                raise InputError(f"cannot write {path}: it is an input; choose another name")
            if not os.access(target, os.W_OK):
                raise InputError(f"cannot write {path}: it is read-only; choose another name")
        draft = _draft_beside(target)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def _refuse_special(path: FilePath, target: Path) -> None:
    if os.fspath(path).endswith(os.sep) or (os.path.exists(target) and not target.is_file()):
        raise InputError(f"cannot write {path}: it is a folder or a device; give a file's name")


def _draft_beside(target: Path) -> Path:
    return target.parent / f".cedop-{secrets.token_hex(6)}.tmp"


def _unwritable(path: FilePath, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {error.strerror}; choose another place or name")
