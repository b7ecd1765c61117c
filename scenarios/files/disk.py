"""The one place where files are read from disk, and the one where they are written."""

import codecs
import logging
import os
import re
import shutil
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from .faults import Fault, InputError, Position

logger = logging.getLogger(__name__)

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8-sig",
}
# Any bytes decode as Windows-1252. These are signs of another script, or of UTF-8 mixed in.
NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]")


def file_error(path: Path, problem: str, remedy: str) -> InputError:
    return InputError(Fault(Position(str(path)), problem, remedy))


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise file_error(path, f"cannot be read ({reason})", "Check the path.") from None
    if len(content) > limit:
        problem = f"is larger than the limit of {limit / 1e6:g} MB"
        raise file_error(path, problem, "Check that this is the right file.")
    return content


def read_text(path: Path, limit: int) -> str:
    """A file's text, whichever way an editor or a spreadsheet encoded it."""
    text = _decoded(path, read_bytes(path, limit))
    return normalised(text.lstrip("\ufeff").removesuffix("\x1a"))


def normalised(text: str) -> str:
    """What looks the same must be the same: macOS splits accents off, and web pages paste NBSP."""
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def _decoded(path: Path, content: bytes) -> str:
    for encoding in _encodings(content):
        with suppress(UnicodeError):
            if "\0" not in (text := content.decode(encoding)):
                return text
    if b"\0" in content:
        raise file_error(path, "is not a text file", "Save it as plain text in UTF-8.")
    before = content.decode(errors="replace").partition("\ufffd")[0]
    position = Position(str(path), before.count("\n") + 1)
    raise InputError(Fault(position, "is in an unknown or mixed encoding", "Save it as UTF-8."))


def _encodings(content: bytes) -> list[str]:
    for marks, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return [encoding]
    if b"\0" in content[:2]:
        return ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    return ["utf-8"] if NOT_WESTERN.search(content) else ["utf-8", "cp1252"]


def prepare_output(folder: Path, names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Make `folder`, and check that these files can go there without replacing an input."""
    inputs = list(inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _staging(folder):
            pass
        for path in (folder / name for name in names):
            if path.is_dir():
                raise file_error(path, "is a folder", "Move it, or write somewhere else.")
            if path.exists() and any(path.samefile(source) for source in inputs):
                raise file_error(path, "is an input and would be replaced", "Write somewhere else.")
    except OSError as error:
        raise _unwritable(folder, error) from None


def write_files(
    folder: Path, contents: Mapping[str, str | bytes], inputs: Iterable[Path] = ()
) -> None:
    """Write files by name. None takes its place until all have been written in full."""
    prepare_output(folder, contents, inputs)
    try:
        with _staging(folder) as staging:
            for name, content in contents.items():
                encoded = content.encode() if isinstance(content, str) else content
                (staging / name).write_bytes(encoded)
            # Workbooks go first, so that nothing has changed if Excel holds one open.
            for name in sorted(contents, key=lambda name: isinstance(contents[name], str)):
                os.replace(staging / name, folder / name)
    except OSError as error:
        raise _unwritable(folder, error) from None
    logger.debug("Wrote %s in %s", ", ".join(contents), folder)


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Not `tempfile`'s: on Windows, a file made there stays its owner's alone once moved out."""
    (staging := folder / f".writing-{uuid4().hex[:12]}").mkdir()
    try:
        yield staging
    finally:
        shutil.rmtree(staging)


def _unwritable(folder: Path, error: OSError) -> InputError:
    reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
    remedy = "Name a folder you can write to, and close any of its files that are open."
    return file_error(folder, f"cannot be written to ({reason})", remedy)
