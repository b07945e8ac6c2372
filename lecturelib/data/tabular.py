"""Tables as people export them: any usual encoding and separator, title rows, empty rows."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

SEPARATORS = (",", ";", "\t", "|")
#: How many rows may stand above the header.
MOST_TITLE_ROWS = 50
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_END = "\uffff"
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp850")
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF",
}


class NoHeaderError(ValueError):
    """No row near the top of a file is the header that was looked for."""


def simplified(name: str) -> str:
    """A column's name without case, accents, spaces or punctuation.

    >>> simplified(" Student-ID "), simplified("Förnamn")
    ('studentid', 'fornamn')
    """
    return "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if c.isalnum())


def detect_encoding(path: Path) -> tuple[str, bool]:
    """A file's encoding, and whether it is a guess: a code page leaves no mark."""
    with path.open("rb") as file:
        block = file.read(2**20)
        for start, what in _NOT_TEXT.items():
            if block.startswith(start):
                raise ValueError(f"{path} is {what}, not text. Save the table as CSV.")
        for mark, encoding in _MARKS.items():
            if block.startswith(mark):
                return encoding, False
        if block.count(0) > len(block) / 10:
            return "utf-16-le" if block[1::2].count(0) > block[::2].count(0) else "utf-16-be", False
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                decoder.decode(block)
                block = file.read(2**20) or decoder.decode(b"", final=True).encode()
        except UnicodeDecodeError:
            text = block.decode("utf-8", "replace")
            if 2 * text.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", text)):
                near = re.findall(r".{0,20}\ufffd.{0,20}", text)[:1]
                raise ValueError(
                    f"{path} is UTF-8 but for stray bytes, as in {near}. Mend them, or name the "
                    "encoding."
                ) from None
            words = b" ".join(re.findall(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]*", block))
            return min(_CODE_PAGES, key=lambda page: _oddness(words[:20_000], page)), True
    return "utf-8", False


def _oddness(words: bytes, code_page: str) -> int:
    """How unlike words these bytes look in a code page."""
    text = words.decode(code_page, "replace")
    odd = 100 * text.count("\ufffd")
    odd += 2 * sum(not (c.isascii() or c.isalpha() or c in "’–—\xa0°€") for c in text)
    odd += 2 * sum(a.islower() and b.isupper() for a, b in zip(text, text[1:], strict=False))
    odd += 2 * len(re.findall(r"[A-Za-z][Ѐ-ӿ]|[Ѐ-ӿ][A-Za-z]|[a-z][–—°€][a-z]|[À-ž]{3}", text))
    return odd + len(re.findall(r"[ƒˆˇªºŸ]|[A-Z][A-ZÀ-ÞŠŽ][a-z]", text))


@dataclass(frozen=True)
class TextTable:
    """A table in a text file. Its rows are read on demand, so the file may be of any size."""

    path: Path
    encoding: str
    guessed: bool  # whether the encoding is a guess, which the user should hear of
    separator: str
    header: list[str]
    header_line: int  # counted from 1

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The line number and trimmed cells of each row below the header that is not empty."""
        for line, cells in _rows(self.path, self.encoding, self.separator):
            if line > self.header_line:
                yield line, cells + [""] * (len(self.header) - len(cells))

    def column(self, *names: str) -> int | None:
        """The index of the first of these names that heads a column, however it is spelled."""
        found = [simplified(name) for name in self.header]
        for name in names:
            if name in self.header:
                return self.header.index(name)
            if simplified(name) in found:
                return found.index(simplified(name))
        return None


def open_table(
    path: Path, is_header: Callable[[list[str]], bool], encoding: str | None = None
) -> TextTable:
    """Find a file's encoding, its separator, and the header: a row that `is_header` accepts.

    Of several such rows the first of the widest is taken, since a title is narrower than its table.
    """
    guessed = False
    if encoding is None:
        encoding, guessed = detect_encoding(path)
    # A guessed code page may be the wrong one, and then the header's accents show which is right.
    for page in [encoding, *(_CODE_PAGES if guessed else ())]:
        found = []
        for separator in SEPARATORS:
            try:
                for line, cells in islice(_rows(path, page, separator), MOST_TITLE_ROWS + 1):
                    if is_header(cells):
                        found.append(TextTable(path, page, guessed, separator, cells, line))
            except _QuotingError:  # likely with the wrong separator; `rows` reports a real one
                continue
            except ValueError:
                if page == encoding:
                    raise
        if found:
            return max(found, key=lambda table: (sum(map(bool, table.header)), -table.header_line))
    with path.open(encoding=encoding, errors="replace") as file:
        start = file.read(200).lstrip("\ufeff").strip()
    raise NoHeaderError(f"it starts {start[:80]!r}" if start else "it is empty")


class _QuotingError(ValueError):
    pass


def _rows(path: Path, encoding: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    line = 1
    try:
        with path.open(encoding=encoding, newline="") as file:
            if file.read(1) != "\ufeff":
                file.seek(0)
            # A quotation mark left open would swallow every later row, and the end mark with them.
            reader = csv.reader(chain(file, [_END]), delimiter=separator, skipinitialspace=True)
            for row in reader:
                if row and row[-1].endswith(_END):
                    if row != [_END]:
                        raise csv.Error("the row never ends")
                    return
                cells = [cell.strip().strip("\u200b\ufeff\x1a") for cell in row]
                if any(cells) and not cells[0].startswith("```"):  # pasted from Markdown
                    yield line, cells
                line = reader.line_num + 1
    except csv.Error as error:
        raise _QuotingError(f"{path}, line {line}: {error}; is a quotation mark open?") from None
    except LookupError:
        raise ValueError(f"there is no encoding called {encoding!r}") from None
    except UnicodeError:
        raise ValueError(f"{path} is not {encoding} text; name its encoding") from None
