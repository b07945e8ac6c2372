"""Finding the files that were handed in, reading them, and telling whose they are.

A zip is read in place and never unpacked, so no entry can land anywhere.
"""

import contextlib
import json
import os
import re
import stat
import time
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Any

from lecturelib.course.grading.roster import folded
from lecturelib.course.sheets.seal import SEALED, unseal
from lecturelib.course.sheets.source import OPENING

MOST_CELLS = 2000
_CLUTTER = re.compile(r"\.(?!\.$).*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini")


class Refused(ValueError):
    """A file cannot be marked. The message is its status in grades.csv."""


@dataclass(frozen=True)
class File:
    parts: tuple[str, ...]
    size: int
    modified: float
    open: Callable[[], IO[bytes]]
    fault: str = ""

    @property
    def name(self) -> str:
        return "/".join(self.parts)


@dataclass(frozen=True)
class StudentCell:
    code: bool
    text: str
    role: str = ""  # from its metadata, where that has survived
    problem: int = 0
    pictures: list[str] = field(default_factory=list)  # pasted ones, as data: addresses
    nbgrader: Any = None  # that part of its metadata, which may hold anything


@dataclass(frozen=True)
class Notebook:
    cells: list[StudentCell]
    sheet: str  # which sheet it says it is, if it does
    student: str  # whom it says it was issued to, if anyone


@contextlib.contextmanager
def files_in(path: Path) -> Iterator[list[File]]:
    """The files in a folder or zip, but for the clutter that editors and systems leave."""
    with contextlib.ExitStack() as stack:
        if path.is_dir():
            files = list(_in_folder(path))
        else:
            try:
                files = list(_in_zip(stack.enter_context(zipfile.ZipFile(path))))
            except zipfile.BadZipFile:
                raise ValueError(f"{path} is neither a folder nor a whole zip file") from None
        kept = [file for file in files if not any(map(_CLUTTER.fullmatch, file.parts))]
        yield sorted(kept, key=lambda file: file.parts)


def _text(name: str) -> str:
    return unicodedata.normalize("NFC", name.encode("utf-8", "replace").decode())


def _bytes_of(path: Path) -> IO[bytes]:
    return path.open("rb")


def _in_folder(root: Path, inside: tuple[str, ...] = ()) -> Iterator[File]:
    for entry in os.scandir(root):
        parts, path = (*inside, _text(entry.name)), Path(entry.path)
        try:
            about = entry.stat(follow_symlinks=False)
            if stat.S_ISDIR(about.st_mode):
                yield from () if _CLUTTER.fullmatch(entry.name) else _in_folder(path, parts)
                continue
            fault = "" if stat.S_ISREG(about.st_mode) else "refused: a link or special file"
            yield File(parts, about.st_size, about.st_mtime, partial(_bytes_of, path), fault)
        except OSError as error:
            yield File(parts, 0, 0, partial(_bytes_of, path), f"unreadable: {error.strerror}")


def _in_zip(archive: zipfile.ZipFile) -> Iterator[File]:
    for entry in archive.infolist():
        name = entry.filename
        if not entry.flag_bits & 0x800:  # many tools write UTF-8 names without saying so
            with contextlib.suppress(UnicodeError):
                name = name.encode("cp437").decode()
        name = _text(name).replace("\\", "/")
        parts = tuple(part for part in name.split("/") if part not in ("", ".", ".."))
        fault = ""
        if ".." in name.split("/") or re.match(r"/|[A-Za-z]:", name):
            fault = "refused: its path leads out of the zip"
        elif stat.S_ISLNK(entry.external_attr >> 16):
            fault = "refused: a link or special file"
        if parts and not name.endswith("/"):
            modified = time.mktime((*entry.date_time, 0, 0, -1))
            yield File(parts, entry.file_size, modified, partial(archive.open, entry), fault)


def read_notebook(file: File, most_megabytes: float) -> Notebook:
    """A file's cells, however its editor wrote them. Outputs are never looked at."""
    most = int(most_megabytes * 2**20)
    if file.fault:
        raise Refused(file.fault)
    if file.size > most:
        raise Refused(f"too large: over {most_megabytes:g} MB")
    try:
        with file.open() as stream:
            data = stream.read(file.size + 1)
    except Exception as error:  # a zip entry may be encrypted, or damaged in many ways
        why = error.strerror if isinstance(error, OSError) else "damaged or encrypted zip entry"
        raise Refused(f"unreadable: {why}") from None
    if not data.strip():
        raise Refused("unreadable: the file is empty")
    try:
        try:
            notebook = json.loads(data, strict=False)  # knows UTF-8, -16 and -32, and their marks
        except UnicodeDecodeError:
            notebook = json.loads(data.decode("cp1252", "replace"), strict=False)
        if len(notebook["cells"]) > MOST_CELLS:
            raise Refused(f"too large: over {MOST_CELLS} cells")
        cells = [_cell(cell) for cell in notebook["cells"]]
    except Refused:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        damaged = b'"cells"' in data
        why = "the notebook is damaged or cut short" if damaged else "not a notebook"
        raise Refused(f"unreadable: {why}") from None
    sheet, student = str(_about(notebook).get("sheet", "")), ""
    for cell in cells:
        if cell.code and (opening := OPENING.search(cell.text)):
            sheet = opening[1]
            if sealed := SEALED.search(cell.text):
                with contextlib.suppress(ValueError):
                    student = str(unseal(sealed[1]).get("student", ""))
            break
    return Notebook(cells, _text(sheet)[:100], _text(student)[:150])


def _about(node: dict[str, Any]) -> dict[str, Any]:
    metadata = node.get("metadata")
    about = metadata.get("queueing_course") if isinstance(metadata, dict) else None
    return about if isinstance(about, dict) else {}


def _cell(cell: dict[str, Any]) -> StudentCell:
    text = "".join(cell.get("source") or "").encode("utf-8", "replace").decode()
    about = _about(cell)
    pictures = [
        f"data:{kind};base64,{''.join(data)}"
        for bundle in (cell.get("attachments") or {}).values()
        for kind, data in bundle.items()
        if kind in ("image/png", "image/jpeg", "image/gif", "image/webp")
    ]
    return StudentCell(
        cell.get("cell_type") == "code",
        re.sub(r"\r\n?", "\n", text).lstrip("\ufeff"),
        str(about.get("role", "")),
        about["problem"] if isinstance(about.get("problem"), int) else 0,
        pictures,
        cell["metadata"].get("nbgrader") if about else None,
    )


def named_by_path(file: File, students: dict[str, str]) -> tuple[str, bool] | None:
    """The student whose id is in a file's path, and whether it is a whole folder or file name.

    `students` maps folded ids to ids.
    """
    names = [folded(name) for name in (*file.parts[:-1], stem(file.parts[-1]))]
    for name in names:
        if name in students:
            return students[name], True
    for name in names:  # as learning platforms rename files: "Ada Byron_007_assignsubmission"
        found = [
            student
            for key, student in students.items()
            if key in name and re.search(rf"(?<![^\W_]){re.escape(key)}(?![^\W_])", name)
        ]
        if len(found) == 1:
            return found[0], False
    return None


def stem(name: str) -> str:
    """A file's name without its ending, or the mark of a second download.

    >>> stem("ada.byron (1).ipynb"), stem("007-Copy1.ipynb.json"), stem("007.pdf")
    ('ada.byron', '007', '007')
    """
    bare = re.sub(r"\.ipynb(\.\w+)?$|\.\w{1,4}$", "", name, flags=re.I)
    return re.sub(r"\s*\(\d+\)$|-Copy\d+$| - Copy$| copy$", "", bare) or name
