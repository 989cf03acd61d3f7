"""The bytes and the text of an input file, within the limits on size."""

import codecs
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from cedop_planner.formats.atomic import FilePath
from cedop_planner.model.errors import InputError
from cedop_planner.model.text import printable

MAX_BYTES = 100_000_000
_TOO_LARGE = f"over the limit of {MAX_BYTES // 10**6} MB: keep only what the flight needs"

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding=["']([\w.-]+)""")
_CODE_FENCE = re.compile(r"\A\s*```\w*\n(.*\n)```\s*\Z", re.DOTALL)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")


@dataclass
class Source:
    """An input file's content. Whatever has to be assumed to read it is added to `warnings`."""

    data: bytes
    suffix: str = ""
    encoding: str | None = None
    warnings: list[str] = field(default_factory=list)
    path: Path | None = None

    @property
    def is_zip(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    def text(self) -> str:
        """Return the text, with `\\n` line ends."""
        text = self._decode().replace("\r\n", "\n").replace("\r", "\n")
        text = text.lstrip("\ufeff").rstrip("\x1a\0")
        if _CONTROL.search(text, 0, 4096):
            raise InputError(
                "it is not a text file: check that it is the right one, or export it as text"
            )
        if not text.strip():
            raise InputError("the file is empty: save or export it again")
        fenced = _CODE_FENCE.match(text)
        return f"\n{fenced[1]}" if fenced else text

    @contextmanager
    def archive(self) -> Iterator[zipfile.ZipFile]:
        """Open it as a zip file. No member can be read past the size that it declares."""
        try:
            with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
                size = sum(member.file_size for member in archive.infolist())
                if size > MAX_BYTES:
                    raise InputError(f"it unzips to {size / 1e6:,.0f} MB, {_TOO_LARGE}")
                yield archive
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(f"it cannot be unzipped ({error}): save it again") from None

    def _decode(self) -> str:
        data = self.data
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), self.encoding)
        if self.encoding and encoding != self.encoding:
            self.warnings.append(f"it is marked as {encoding}, so that was used for its encoding")
        if encoding is None:
            encoding = _unmarked_utf16(data[:200]) or _declared_encoding(data)
        try:
            return data.decode(encoding or "utf-8")
        except LookupError:
            raise InputError(f"the encoding {encoding!r} is unknown: save it as UTF-8") from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cure = "save it as UTF-8, or name its encoding with --encoding"
        if encoding:
            raise InputError(f"line {line} is not {encoding} text: {cure}")
        # Edits on two systems leave both encodings in one file, so only the faulty bytes change.
        text = data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)
        self.warnings.append(
            f"line {line} is not UTF-8, so the file was read as Windows-1252; if names look "
            f"wrong, {cure}"
        )
        return text


@contextmanager
def reading(path: FilePath, encoding: str | None = None) -> Iterator[Source]:
    """Open a file. An InputError raised while it is open gets the file's name in front."""
    try:
        try:
            yield Source(_read(path), Path(path).suffix.lower(), encoding, path=Path(path))
        except RecursionError:
            raise InputError("its nesting is too deep: export it again as a flat list") from None
    except InputError as error:
        raise InputError(f"{printable(os.fspath(path))}: {error}") from None


def _read(path: FilePath) -> bytes:
    try:
        with open(path, "rb") as file:
            # A pipe has no size to ask for.
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > MAX_BYTES else file.read(size or MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError("there is no such file: check the name and the folder") from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}): give a readable file") from None
    if max(size, len(data)) > MAX_BYTES:
        raise InputError(f"the file is {_TOO_LARGE}")
    return data


def _unmarked_utf16(head: bytes) -> str | None:
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return None


def _declared_encoding(data: bytes) -> str | None:
    declared = _XML_ENCODING.match(data)
    name = declared[1].decode() if declared else ""
    # Editors re-encode a file and leave its declaration, so a claim of Unicode proves nothing.
    return name if name and not name.lower().startswith("utf") else None
