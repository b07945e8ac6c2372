"""The chapter's two logs, and the script that records them."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lecturelib as ll

DATA = Path(__file__).parents[2] / "notebooks" / "data"


def read(path):
    return ll.read_log(path, arrival="time", service="service_ms", wait="wait_ms")


def record(*arguments):
    command = [sys.executable, DATA / "record.py", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)


@pytest.mark.parametrize(("name", "holds"), [("smooth", True), ("bursty", False)])
def test_theory_holds_for_one_log_and_replay_for_both(name, holds):
    found = read(DATA / f"{name}.csv").predict(4)
    assert found.trusted == holds
    assert (found.formula == pytest.approx(found.measured, rel=0.25)) == holds
    assert found.replay == pytest.approx(found.measured, abs=0.005)  # waking a worker takes time


@pytest.mark.parametrize("options", [["smooth"], ["bursty", "--compute"]])
def test_a_recording_is_the_log_of_a_queue(tmp_path, options):
    small = "--requests 30 --rate 200 --mean 0.01 --workers 1".split()  # noqa: SIM905
    assert record(options[0], tmp_path / "log.csv", *small, *options[1:]).returncode == 0
    log = read(tmp_path / "log.csv")
    starts = log.arrivals + log.waits
    assert len(log) == 30 and log.services.sum() > 0.2
    order = np.argsort(starts)
    assert (np.diff(starts[order]) > log.services[order][:-1] - 0.002).all()  # one at a time


def test_the_recorder_overwrites_nothing_and_is_bounded(tmp_path):
    (tmp_path / "old.csv").write_text("mine", encoding="utf-8")
    assert "exists already" in record("smooth", tmp_path / "old.csv").stderr
    assert (tmp_path / "old.csv").read_text(encoding="utf-8") == "mine"
    assert "at most 1800 s" in record("smooth", tmp_path / "new.csv", "--rate", "1").stderr
