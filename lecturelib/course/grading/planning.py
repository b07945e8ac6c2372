"""From a student's cells, however rearranged, to the statements to run for each problem."""

import ast
import contextlib
import re
import warnings
from dataclasses import dataclass, field

from lecturelib.course.grading.submissions import StudentCell
from lecturelib.course.sheets.posing import Posed, literals
from lecturelib.course.sheets.source import OPENING, Source
from lecturelib.course.sheets.versions import WRITE_HERE, student_text

LONGEST_CELL = 200_000
_HEADING = re.compile(r"^#+ Problem (\d{1,3})\b", re.M)
_MARKER = re.compile(r"^(?:# |\*\*)(Your answer to|Given in) problem (\d{1,3})\b(?:\.\*\*)?", re.M)


@dataclass
class Work:
    """What a student did for one problem; problem 0 is whatever comes before the first."""

    problem: int
    teacher: list[str] = field(default_factory=list)  # runs first, and comes from the source
    statements: list[str] = field(default_factory=list)
    untouched: list[str] = field(default_factory=list)  # answers that no statement sets
    cells: list[StudentCell] = field(default_factory=list)  # to show to people
    notes: list[str] = field(default_factory=list)


@dataclass
class _Code:
    problem: int
    statements: list[ast.stmt]
    sets: set[str]
    blanks: set[str]


def plan(cells: list[StudentCell], source: Source, sheet: list[Posed]) -> list[Work]:
    """The work for problem 0, 1, 2 and so on."""
    works = [Work(number) for number in range(len(sheet) + 1)]
    issued = set()
    for cell in source.cells:
        posed = sheet[cell.problem - 1]
        if cell.role != "solution":
            issued.add(_squeezed(student_text(cell, posed)))
        if cell.role in ("setup", "given", "provided"):
            works[cell.problem].teacher.append(posed.given if cell.role == "given" else cell.text)
    answers = [set(), *({part.name for part in posed.parts} for posed in sheet)]
    codes = []
    for problem, mine in _placed(_rejoined(cells), len(sheet)):
        if _squeezed(mine.text) in issued and not _MARKER.match(mine.text) and not mine.pictures:
            continue
        if not mine.code:
            if mine.role not in ("statement", "hints") and not _HEADING.match(mine.text):
                text = _MARKER.sub("", mine.text).replace(WRITE_HERE, "").strip()
                works[problem].cells += [StudentCell(False, text, pictures=mine.pictures)] * bool(
                    text or mine.pictures
                )
            continue
        try:
            statements = _parse(mine.text).body
            given = mine.role == "given" or "# Given in problem" in mine.text
            if given and problem and _restore_numbers(statements, sheet[problem - 1]):
                works[problem].notes.append("The given numbers differed, and were put back.")
            code = _sifted(problem, statements)
            for statement in code.statements:
                ast.unparse(statement)
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            works[problem].notes.append(f"A cell is not valid Python: {error}"[:200])
            works[problem].cells.append(mine)
            continue
        codes.append(code)
        if code.statements and not given and not OPENING.search(mine.text):
            works[problem].cells.append(mine)
    for work in works:
        own = _gathered(work.problem, codes, answers)
        work.statements = [ast.unparse(node) for code in own for node in code.statements]
        work.untouched = sorted(answers[work.problem].difference(*(code.sets for code in own)))
    return works


def _squeezed(text: str) -> str:
    return re.sub(r"\s+", "", text)


def _placed(cells: list[StudentCell], last: int) -> list[tuple[int, StudentCell]]:
    """Each cell's problem: the one it names, else the one named last above it."""
    placed, current = [], 0
    for cell in cells:
        marker, heading = _MARKER.search(cell.text), not cell.code and _HEADING.search(cell.text)
        named = int(marker[2]) if marker else int(heading[1]) if heading else 0
        if not named and cell.role in ("answer", "written", "given"):
            named = cell.problem
        if 0 < named <= last:
            current = named
        placed.append((current, cell))
    return placed


def _rejoined(cells: list[StudentCell]) -> list[StudentCell]:
    """The cells, with any that was split in the middle of a block made whole."""
    whole: list[StudentCell] = []
    for cell in cells:
        if cell.code and whole and whole[-1].code and cell.text.lstrip("\n")[:1] in (" ", "\t"):
            last = whole[-1]
            with contextlib.suppress(SyntaxError, ValueError, RecursionError, MemoryError):
                _parse(text := f"{last.text}\n{cell.text}")
                whole[-1] = StudentCell(True, text, last.role, last.problem)
                continue
        whole.append(cell)
    return whole


def _parse(text: str) -> ast.Module:
    if len(text) > LONGEST_CELL:
        raise ValueError(f"it has over {LONGEST_CELL:,} characters")
    with warnings.catch_warnings(action="ignore"):
        try:
            return ast.parse(text)
        except SyntaxError:
            from IPython.core.inputtransformer2 import TransformerManager

            # Code under these magics runs; other magics and shell commands do nothing.
            text = re.sub(r"(?m)^%%(time|capture)\b.*|%time +", "", text)
            return ast.parse(TransformerManager().transform_cell(text))


def _restore_numbers(statements: list[ast.stmt], posed: Posed) -> bool:
    """Put the teacher's numbers into a student's copy of their cell. Were any different?"""
    given, changed = literals(posed.given), False
    for node in statements:
        if isinstance(node, ast.Assign) and (name := ast.unparse(node.targets[0])) in given:
            value = given.pop(name)[0]
            changed |= ast.dump(node.value) != ast.dump(value)
            node.value = value
    return changed


def _sifted(problem: int, statements: list[ast.stmt]) -> _Code:
    """A cell without its self-checks, and without blanks, which must not wipe out an answer."""
    code = _Code(problem, [], set(), set())
    for node in statements:
        match node:
            case ast.Assign([ast.Name(name)], ast.Constant(value)) if value is ...:
                code.blanks.add(name)
            case ast.FunctionDef(name, _, [*before, ast.Return(ast.Constant(value))]) if (
                value is ... and all(isinstance(line, ast.Expr) for line in before)
            ):
                code.blanks.add(name)
            case ast.Expr(ast.Call(ast.Attribute(ast.Name("sheet"), "check" | "progress"))):
                pass
            case _:
                code.statements.append(node)
                code.sets |= _names_set(node)
    return code


def _names_set(node: ast.AST) -> set[str]:
    match node:
        case ast.FunctionDef(name) | ast.ClassDef(name):
            shared = (inner for inner in ast.walk(node) if isinstance(inner, ast.Global))
            return {name, *(name for inner in shared for name in inner.names)}
        case ast.Name(name, ast.Store()):
            return {name}
        case ast.alias(name, asname):
            return {asname or name}
    return set().union(*map(_names_set, ast.iter_child_nodes(node)))


def _gathered(problem: int, codes: list[_Code], answers: list[set[str]]) -> list[_Code]:
    """A problem's own cells, and cells elsewhere that answer it."""
    own = [code for code in codes if code.problem == problem]
    left = answers[problem].difference(*(code.sets for code in own))
    blank = set().union(*(code.blanks for code in own))
    found = []
    for code in codes:
        sets = code.sets & answers[problem]
        if code.problem == problem:
            found.append(code)
        elif code.problem and not answers[code.problem]:
            found += [code] * bool(sets)  # under a derivation it is no other problem's scratch work
        elif code.sets & answers[code.problem] and len(sets) < 2:
            found += [code] * bool(sets & left - blank)  # that problem may just reuse the name
        else:
            found += [code] * bool(sets & left)
    return sorted(found, key=lambda code: code.problem != problem)
