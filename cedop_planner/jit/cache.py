"""The disk cache of compiled kernels.

Numba's own cache misses a change to a callee in another file, and sits in the install. This one
is keyed on the content of every source that a kernel can call, and sits in the user's folders.
"""

import contextlib
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_SOURCES = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (cedop_planner[.\w]+) import", re.MULTILINE)


@cache
def source_digest(module: str) -> bytes:
    """Hash a module and, through its imports, every source of the package that it can call."""
    source = _SOURCES.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    imported = (source_digest(name.decode()) for name in _IMPORT.findall(source))
    return hashlib.sha256(b"".join((source, *imported))).digest()


@cache
def cache_folders() -> tuple[Path, ...]:
    """Return the places to look for kernels, up to the first that can be written."""
    folders = []
    for folder in _roots():
        folders.append(folder)
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            break
    return tuple(folders)


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("CEDOP_CACHE_DIR"):
        yield Path(chosen)
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if home.is_absolute():
        yield home / "cedop_planner"
    # The cache holds code, so a shared folder will do only if nobody else can write to it.
    with contextlib.suppress(OSError, AttributeError):
        private = Path(tempfile.gettempdir(), f"cedop_planner-{os.getuid()}")
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


class KernelCache(caching.NullCache):
    """One file a kernel and processor. A damaged or unwritable file only costs a compilation."""

    def __init__(self, function: Any) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        # Read now, since an upgrade may replace the sources while this process runs.
        self._digest = source_digest(function.__module__)

    def holds(self, sig: Any, target_context: Any) -> bool:
        return self._read(sig, target_context) is not None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        payload = self._read(sig, target_context)
        return payload and CompileResult._rebuild(target_context, *pickle.loads(payload))

    def save_overload(self, sig: Any, result: Any) -> None:
        payload = dumps(result._reduce())
        for folder in cache_folders()[-1:]:
            with contextlib.suppress(OSError):
                path = folder / self._file_name(sig, result.codegen)
                partial = path.with_suffix(f".{os.getpid()}")
                partial.write_bytes(hashlib.sha256(payload).digest() + payload)
                partial.replace(path)

    def _read(self, sig: Any, target_context: Any) -> bytes | None:
        for folder in cache_folders():
            with contextlib.suppress(OSError):
                stored = (folder / self._file_name(sig, target_context.codegen())).read_bytes()
                checksum, payload = stored[:32], stored[32:]
                if hashlib.sha256(payload).digest() == checksum:
                    return payload
        return None

    def _file_name(self, sig: Any, codegen: Any) -> str:
        toolchain = (numba.__version__, sys.version_info[:2], os.environ.get("NUMBA_BOUNDSCHECK"))
        variant = repr((self._digest, sig, codegen.magic_tuple(), toolchain))
        return f"{self._name}.{hashlib.sha256(variant.encode()).hexdigest()[:20]}.kernel"
