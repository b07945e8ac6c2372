"""Each row of reference-values.tsv was computed with mpmath, and without lecturelib."""

import csv
from pathlib import Path

import pytest
from scipy import stats

import lecturelib as ll

with Path(__file__).with_name("reference-values.tsv").open(encoding="utf-8", newline="") as file:
    ROWS = list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("row", ROWS, ids=[f"line{i + 2}" for i in range(len(ROWS))])
def test_reference_value(row):
    value = eval(row["expression"], {"ll": ll, "stats": stats})
    expected = pytest.approx(float(row["value"]), rel=float(row["relative tolerance"]), abs=0)
    assert value == expected, row["expression"]
