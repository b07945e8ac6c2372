"""The notebooks made from a source: the source tidied, the practice sheet, an issued sheet."""

import ast
import copy
import json
import re
import textwrap
from dataclasses import asdict
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from lecturelib.course.sheets import prose
from lecturelib.course.sheets.answers import plain
from lecturelib.course.sheets.key import SheetError
from lecturelib.course.sheets.marking import Part
from lecturelib.course.sheets.posing import Posed, literals
from lecturelib.course.sheets.seal import FORMAT, seal
from lecturelib.course.sheets.source import PROGRESS, Cell, Source

IMPORT = "from lecturelib.course.checks import Sheet"
WRITTEN = "**Your answer to problem {}.**"
WRITE_HERE = "*Double-click here and write your argument. Mathematics goes between dollar signs.*"
_FORMS = (
    "Run the cells from the top with Shift+Enter, and replace each `...` with your answer: a "
    'formula, a number to three significant digits, or text such as `"3/4"` or `"75%"`. '
    "Add cells of your own wherever you like."
)
_PRACTICE = f"{_FORMS} The cell after each answer checks it. If you are stuck, open one hint."
_ISSUED = (
    "This sheet was issued to {}, and its numbers are yours alone. "
    f"{_FORMS} The cell after each answer checks **only its form**, not whether it is right. "
    "Before you hand in, restart the kernel, run all cells and save."
)
_REGION = re.compile(r"^([ \t]*)### BEGIN SOLUTION.*?### END SOLUTION[^\n]*", re.M | re.S)


def dumps(notebook: Any) -> str:
    """A notebook as Jupyter writes it."""
    return str(nbformat.writes(notebook)) + "\n"


def tidied(source: Source, practice: list[Posed]) -> Any:
    """The source with nbgrader's metadata, numbers in its prose, and its self-check."""
    cells = []
    for cell in source.cells:
        node = copy.deepcopy(cell.node)
        if cell.role == "statement":
            node.source = prose.fill(cell.text, practice[cell.problem - 1].namespace, remember=True)
        cells.append(Cell(cell.role, node, cell.problem))
    opening = f"{IMPORT}\n\nsheet = Sheet({json.dumps(source.name, ensure_ascii=False)})"
    cells = _framed(cells, opening)
    for cell in cells:
        if (old := source.added.get(cell.role)) and old.source == cell.text:
            cell.node = copy.deepcopy(old)
        if cell.role in ("key", "opening"):
            cell.node.metadata["jupyter"] = {"source_hidden": True}
    return _notebook(source, cells, practice, "source")


def student_copy(source: Source, posed: list[Posed], student: str = "", name: str = "") -> Any:
    """The practice sheet; or, given a student, a sheet with no answers or hints, even sealed."""
    cells = []
    for cell in source.cells:
        if cell.role == "solution" or (cell.role == "hints" and student):
            continue
        node = (new_code_cell if cell.node.cell_type == "code" else new_markdown_cell)(
            student_text(cell, posed[cell.problem - 1])
        )
        if cell.node.get("attachments") and cell.role != "written":
            node.attachments = cell.node.attachments
        cells.append(Cell(cell.role, node, cell.problem))
    for one in posed:
        stubs = "\n".join(
            c.text for c in cells if (c.role, c.problem) == ("answer", one.problem.number)
        )
        for part in one.parts:
            if not re.search(rf"^(def {part.name}\(|{part.name} = \.\.\.)", stubs, re.M):
                raise SheetError(
                    f"problem {one.problem.number}: set {part.name} between BEGIN and END SOLUTION"
                    " (for a function, put the markers inside its body)"
                )
    data: dict[str, Any] = {"problems": [_sealed(one, form_only=bool(student)) for one in posed]}
    if student:
        data["student"] = student
    cells = _framed(
        cells,
        f"# Run this cell: it sets up the self-check.\n{IMPORT}\n\nsheet = Sheet(\n"
        f'    {json.dumps(source.name, ensure_ascii=False)},\n    """\n{seal(data)}\n""",\n)',
    )
    who = _literal(f"{name} ({student})" if name else student)
    guide = new_markdown_cell(_ISSUED.replace("{}", who) if student else _PRACTICE)
    cells.insert(int(cells[0].role == "text"), Cell("guide", guide))
    for cell in cells:
        if cell.role == "opening":
            cell.node.metadata["jupyter"] = {"source_hidden": True}
        if cell.role not in ("answer", "written"):
            cell.node.metadata["editable"] = False
        cell.node.metadata["deletable"] = False
    return _notebook(source, cells, posed, "issued" if student else "practice")


def _literal(text: str) -> str:
    """Text that Markdown, HTML and MathJax all leave alone."""
    return "`" + " ".join(text.replace("`", "'").split()) + "`"


def student_text(cell: Cell, posed: Posed) -> str:
    """What a student sees of a cell."""
    match cell.role:
        case "statement":
            return prose.fill(cell.text, posed.namespace)
        case "hints":
            return prose.fold_hints(cell.text)
        case "given":
            return re.sub(r"# Given\b", f"# Given in problem {cell.problem}", posed.given, count=1)
        case "answer":
            stub = _REGION.sub(lambda region: _stub(region, posed.parts), cell.text)
            return f"# Your answer to problem {cell.problem}\n{stub}"
        case "written":
            return f"{WRITTEN.format(cell.problem)}\n\n{WRITE_HERE}"
        case "key":
            return f"sheet.check({cell.problem})"
    return cell.text


def _stub(region: re.Match[str], parts: list[Part]) -> str:
    if region[1]:
        return f"{region[1]}return ..."
    tree = ast.parse(textwrap.dedent(region[0]))
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    assigned = {node.id for node in names if isinstance(node.ctx, ast.Store)}
    lines = []
    for part in parts:
        if part.name in assigned:
            form = {
                "whole": "a whole number",
                "truth": "True or False",
                "choice": "one of " + ", ".join(f'"{option}"' for option in part.options),
                "array": "a list of numbers" if len(part.shape) == 1 else "a list of rows",
            }.get(part.kind, "")
            comment = ", ".join(filter(None, [form, part.unit]))
            lines.append(f"{part.name} = ..." + (f"  # {comment}" if comment else ""))
    return "\n".join(lines)


def _sealed(posed: Posed, form_only: bool) -> dict[str, Any]:
    return {
        "number": posed.problem.number,
        "teacher": posed.teacher_points,
        "given": {name: plain(posed.namespace[name]) for name in literals(posed.given)},
        "parts": [asdict(part.form_only() if form_only else part) for part in posed.parts],
    }


def _framed(cells: list[Cell], opening: str) -> list[Cell]:
    """The cells with the self-check set up after the imports, and the total at the end."""
    first = next(index for index, cell in enumerate(cells) if cell.problem)
    setup = [index + 1 for index, cell in enumerate(cells[:first]) if cell.role == "setup"]
    place = setup[-1] if setup else first
    start, end = Cell("opening", new_code_cell(opening)), Cell("progress", new_code_cell(PROGRESS))
    return [*cells[:place], start, *cells[place:], end]


def _notebook(source: Source, cells: list[Cell], posed: list[Posed], version: str) -> Any:
    used: dict[str, int] = {}
    for cell in cells:
        stem = f"p{cell.problem}-{cell.role}" if cell.problem else cell.role
        used[stem] = used.get(stem, 0) + 1
        cell.node.id = stem if used[stem] == 1 else f"{stem}-{used[stem]}"
        cell.node.metadata["queueing_course"] = {"role": cell.role, "problem": cell.problem}
        cell.node.metadata.pop("nbgrader", None)
        if cell.role in ("solution", "hints", "guide"):
            continue
        graded, open_ = cell.role in ("key", "written"), cell.role in ("answer", "written")
        marks = {"grade": graded, "solution": open_, "locked": not open_, "task": False}
        cell.node.metadata["nbgrader"] = {**marks, "grade_id": cell.node.id, "schema_version": 3}
        if graded:
            one = posed[cell.problem - 1]
            left = one.teacher_points
            cell.node.metadata.nbgrader["points"] = left if open_ else one.problem.points - left
    metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
        **(source.metadata if version == "source" else {}),
        "queueing_course": {"format": FORMAT, "sheet": source.name, "version": version},
    }
    return new_notebook(cells=[cell.node for cell in cells], metadata=nbformat.from_dict(metadata))
