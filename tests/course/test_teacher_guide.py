"""The teacher's guide, followed literally."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs" / "teacher.md").read_text(encoding="utf-8")


def python(folder, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True)


def test_a_sheet_of_ones_own(tmp_path, write_example):
    write_example(tmp_path / "solutions" / "tea_room.ipynb")
    roster = re.search(r"```csv\n(.*?)```", GUIDE, re.S)[1]
    (tmp_path / "class.csv").write_text(roster, encoding="utf-8")
    commands = re.search(r"## A sheet of your own.*?```sh\n(.*?)```", GUIDE, re.S)[1]
    for line in commands.replace("queueing-course", "python -m lecturelib.course.cli").splitlines():
        python(tmp_path, *shlex.split(line)[1:])
    grades = (tmp_path / "tea-grades" / "grades.csv").read_text(encoding="utf-8")
    assert re.findall(r"^(\d+),graded,0,9,", grades, re.M) == ["007", "012"]
    assert (tmp_path / "exercises" / "tea_room.ipynb").exists()


def test_nbgrader_gives_the_same_partial_credit(tmp_path, example, filled_in, grade):
    pytest.importorskip("nbgrader")
    notebook = filled_in(nbformat.read(example.parents[1] / "exercises" / example.name, 4), example)
    next(cell for cell in notebook.cells if cell.id == "p1-answer").source += "\nwait = 20"
    for folder in ("source/tea", "submitted/ada/tea"):
        (tmp_path / folder).mkdir(parents=True)
    shutil.copy(example, tmp_path / "source" / "tea")
    nbformat.write(notebook, tmp_path / "submitted" / "ada" / "tea" / example.name)
    for command in (["generate_assignment", "tea"], ["autograde", "tea"], ["export"]):
        python(tmp_path, "-m", "nbgrader", *command)
    theirs = (tmp_path / "grades.csv").read_text(encoding="utf-8").strip().split(",")
    assert float(theirs[-2]) == float(grade(tmp_path, "submitted")["ada"]["score"]) == 7
