"""Marking a class: `queueing-course grade` against `nbgrader autograde`, on the same files."""

import argparse
import csv
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat

from benchmarks.timing import verdict
from lecturelib.course.grading.options import find_sheet
from lecturelib.course.material import PACKAGE

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(PACKAGE.parent)}
# The command, and then the peak memory of the grader itself: students' processes have a limit.
OURS = """
import resource, sys
from lecturelib.course import cli
status = cli.main(sys.argv[1:])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status)
"""


def python(folder: Path, *arguments: object) -> tuple[float, str]:
    """The seconds that a command takes by the clock, and its last line."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=folder,
        env=ENVIRONMENT,
        capture_output=True,
        encoding="utf-8",
    )
    if done.returncode:
        raise RuntimeError(done.stderr[-2000:])
    return time.perf_counter() - start, done.stdout.strip().rpartition("\n")[2]


def make_class(folder: Path, sheet: Path, size: int) -> list[str]:
    """Issue the sheet and fill it in, every student leaving out a different problem."""
    students = [f"s{number:04}" for number in range(size)]
    (folder / "roster.csv").write_text("\n".join(["id", *students]), encoding="utf-8")
    python(folder, "-c", OURS, "assign", sheet, "--roster", "roster.csv", "--out", "issued")
    model = {c.id: c.source for c in nbformat.read(sheet, 4).cells if "-answer" in c.id}
    for number, student in enumerate(students):
        notebook = nbformat.read(folder / "issued" / "sheets" / f"{student}.ipynb", 4)
        for cell in notebook.cells:
            if cell.id in model and cell.id != list(model)[number % len(model)]:
                cell.source = re.sub(r" *### (BEGIN|END) SOLUTION\n?", "", model[cell.id])
                cell.source += f"\nme = {student!r}"  # so that no run can stand in for another
        path = folder / "submitted" / student / "sheet" / sheet.name
        path.parent.mkdir(parents=True)
        nbformat.write(notebook, path)
    return students


def ours(folder: Path, sheet: Path, students: list[str], jobs: int) -> tuple[float, float, dict]:
    """Seconds, peak megabytes and the scores."""
    with tempfile.TemporaryDirectory() as scratch:
        given, out = Path(scratch, "in"), Path(scratch, "out")
        for student in students:
            shutil.copytree(folder / "submitted" / student, given / student)
        options = ["--record", "issued", "--out", out, "--jobs", jobs]
        seconds, megabytes = python(folder, "-c", OURS, "grade", sheet, given, *options)
        return seconds, float(megabytes), scores(out / "grades.csv", "student")


def theirs(folder: Path, sheet: Path) -> tuple[float, dict]:
    """Seconds and the scores. Setting up nbgrader's course folder is not counted."""
    (folder / "source" / "sheet").mkdir(parents=True)
    shutil.copy(sheet, folder / "source" / "sheet")
    python(folder, "-m", "nbgrader", "generate_assignment", "sheet")
    seconds, _ = python(folder, "-m", "nbgrader", "autograde", "sheet")
    python(folder, "-m", "nbgrader", "export")
    return seconds, scores(folder / "grades.csv", "student_id")


def scores(path: Path, column: str) -> dict[str, float]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row[column]: float(row["score"]) for row in csv.DictReader(file) if row["score"]}


def main() -> None:
    import nbgrader

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=300)
    parser.add_argument("--sheet", default="06")
    args = parser.parse_args()
    sheet, cores = find_sheet(args.sheet).resolve(), os.cpu_count() or 1
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        students = make_class(folder, sheet, args.students)
        few = students[: max(1, len(students) // 10)]
        runs = [(few, cores), (students, cores), (students, 1)]
        results = [ours(folder, sheet, group, jobs) for group, jobs in runs]
        peer, their_scores = theirs(folder, sheet)
    peer /= len(students)
    print(f"Sheet {sheet.stem}; time by the clock, so run this on an idle machine.\n")
    print("| Grader | Submissions | Seconds each | Grader's peak MB | Faster by | Target |")
    print("|---|---|---|---|---|---|")
    print(f"| nbgrader {nbgrader.__version__} autograde | {len(students)} | {peer:.2f} | | | |")
    for (group, jobs), (seconds, megabytes, _) in zip(runs, results, strict=True):
        each = seconds / len(group)
        ratio = f"{peer / each:.1f}× | {verdict(peer / each, 2)}" if group is students else "|"
        print(f"| grade --jobs {jobs} | {len(group)} | {each:.2f} | {megabytes:.0f} | {ratio} |")
    same = sum(abs(results[1][2][s] - their_scores[s]) < 0.02 for s in students)
    print(f"\nThe two give the same score to {same} of {len(students)}.")


if __name__ == "__main__":
    main()
