"""A course of two short chapters, for tests that need one to break or to know by heart."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

EXPLORER = """
@ll.explore(
    "A line through the origin",
    slope=ll.Slider("slope <b>", 1, 9, 4, play=True),
    lift=ll.Slider("lift", 0, 3, 1),
    colour=ll.Choice("colour", ["red", "blue"]),
)
def line(ax, slope, lift, colour):
    ax.set(xlim=(0, 1), ylim=(0, 12))
    if lift == 3:
        raise RuntimeError("too high")
    ax.plot([0, 1], [lift, lift + slope], color=colour)
"""


def text(source, kind="-", *tags):
    return new_markdown_cell(source, metadata={"slideshow": {"slide_type": kind}, "tags": [*tags]})


def code(source, kind="-", *tags):
    return new_code_cell(source, metadata={"slideshow": {"slide_type": kind}, "tags": [*tags]})


def write(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=list(cells)), path)
    return path


def write_course(folder):
    write(
        folder / "notebooks" / "00_words.ipynb",
        text("# 0. Words\n\nOn to [lines](01_lines.ipynb#1.1-Slopes).", "slide"),
        text("| English | German |\n|---|---|\n| queue | Warteschlange |", "notes", "glossary"),
    )
    write(
        folder / "notebooks" / "01_lines.ipynb",
        text("# 1. Lines", "slide"),
        code("import lecturelib as ll", "skip"),
        text("## 1.1 Slopes\n\n**Guess first.** What is $a_1 * b_1$?", "slide"),
        text("The answer:\n\n$$\na_1 b_1 = \\frac{1}{2}\n$$", "fragment"),
        text("Say this aloud about $x^2$.", "notes"),
        code(EXPLORER.strip(), "slide", "hide-input"),
        code("print('<i>', 6 * 7)", "slide"),
        text(
            "| Result | Formula | Holds when |\n|-|-|-|\n| Size | $|x|$ | always |", "-", "formulas"
        ),
    )
    return folder
