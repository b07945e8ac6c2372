"""A student's marks."""

from dataclasses import dataclass, field
from typing import Any

from lecturelib.course.sheets.marking import Verdict
from lecturelib.course.sheets.posing import Posed


@dataclass
class Result:
    """`verdicts` has one dict per problem, and is empty for a student who was not graded."""

    student: str
    name: str
    status: str
    notes: list[str]
    verdicts: list[dict[str, Verdict]] = field(default_factory=list)
    written: dict[int, str] = field(default_factory=dict)  # each derivation's text, by problem
    marks: dict[int, float] = field(default_factory=dict)  # the teacher's points, by problem

    @property
    def score(self) -> float:
        """The automatically marked points."""
        return sum(map(points, self.verdicts))


def points(verdicts: dict[str, Verdict]) -> float:
    """A problem's points to two decimals, so that the columns of grades.csv add up."""
    return round(sum(verdict.points for verdict in verdicts.values()), 2)


def verdicts_on(sheet: list[Posed], answers: dict[str, Any]) -> list[dict[str, Verdict]]:
    """The verdicts on the answers that a run collected."""
    return [{p.name: p.mark(answers.get(p.name)) for p in posed.parts} for posed in sheet]
