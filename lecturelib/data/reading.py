"""`read_log`: from a table as someone exported it to arrival and service times."""

import warnings
from collections.abc import Iterator
from itertools import islice
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lecturelib import validation as check
from lecturelib.data.cells import UNITS, Kind
from lecturelib.data.columns import Column, Conventions
from lecturelib.data.log import Log
from lecturelib.data.tabular import NoHeaderError, TextTable, open_table, simplified
from lecturelib.validation import Floats

MOST_LINES = 20_000_000
MOST_BYTES = 4 * 10**9
BLOCK = 1 << 14  # rows
SHOWN = 5  # bad rows in a message


def read_log(
    path: str | PathLike[str],
    *,
    arrival: str | None = None,
    service: str | None = None,
    start: str | None = None,
    end: str | None = None,
    wait: str | None = None,
    unit: str | float | None = None,
    time_unit: str | float | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
) -> Log:
    """Read a log with a row for each customer. The result is in seconds.

    Name the columns: `arrival` and `service`, or the `start` and `end` of service. Without
    `arrival`, a customer counts as arriving at `start`. The measured waits come from `wait`, or
    from `arrival` and `start`.

    Durations that are plain numbers count in `unit`, and such times in `time_unit`: "ms", "s",
    "min" and so on, or a number of seconds. The default is the unit that ends the column's name,
    or else seconds. `dayfirst`, `decimal` and `encoding` settle what the file leaves open.
    A bad row is an error, unless `skip_bad` makes it a warning.
    """
    names = _named(arrival=arrival, service=service, start=start, end=end, wait=wait)
    if decimal is not None:
        check.one_of("decimal", decimal, [".", ","])
    if dayfirst not in (None, True, False):
        raise TypeError(f"dayfirst must be True or False, not {dayfirst!r}")
    units = _unit("unit", unit), _unit("time_unit", time_unit)
    if not isinstance(path, str | PathLike):
        raise TypeError(f"path must be the name of a file, not {path!r:.60}")
    path = Path(path).expanduser()
    _check_size(path)
    table, places = _open(path, names, encoding)
    columns = {
        role: Column(table.header[place], role not in ("service", "wait"))
        for role, place in places.items()
    }
    lines, too_wide = _read(table, places, columns, skip_bad)
    try:
        told = Conventions(table.separator, decimal, dayfirst, *units)
        values = {role: column.values(told) for role, column in columns.items()}
    except ValueError as error:
        raise ValueError(f"{path}, {error}") from None

    faults = {"it has more cells than the header; is a separator not in quotes?": too_wide}
    for role, column in columns.items():
        wanted = "a time" if column.is_time else "a duration of 0 or more"
        faults[f"{{{role}}} is not {wanted}, written like the others"] = np.isnan(values[role])
    clocks = [column for column in columns.values() if column.is_time]
    if len({column.kind for column in clocks}) > 1 and not any(map(np.all, faults.values())):
        listed = " and ".join(repr(column.name) for column in clocks)
        raise ValueError(f"{path}: columns {listed} must give their times in the same form")
    arrivals = values["arrival" if arrival is not None else "start"]
    # A float holds a time since 1970 to the microsecond; any further digits are noise.
    digits = 6 if np.nanmax(np.abs(arrivals), initial=0) > 1e6 else 9
    for role, early, late in [("service", "start", "end"), ("wait", "arrival", "start")]:
        if role not in values and early in values and late in values:
            values[role] = (values[late] - values[early]).round(digits)
            faults[f"{{{late}}} is before {{{early}}}"] = values[role] < 0

    notes = [note for column in columns.values() for note in column.notes]
    if arrival is None:
        notes.append("Starts stand in for arrivals. If customers queued first, that hides bursts.")
    bad = np.logical_or.reduce(list(faults.values()))
    if bad.any():
        report = _report(table, places, lines, bad, faults)
        if not skip_bad or bad.all():
            advice = "" if bad.all() else "\nMend the file, or pass skip_bad=True to go on without."
            raise ValueError(report + advice)
        warnings.warn(f"{report}\nThey were left out; .skipped has their lines.", stacklevel=2)
        notes.append(f"Bad rows left out: {bad.sum():,}; .skipped has their lines.")
    arrivals = arrivals[~bad]
    if clocks[0].kind == Kind.SECONDS:
        _check_midnight(path, clocks[0].name, arrivals)
    arrivals -= arrivals.min()
    services, waits = values.pop("service")[~bad], values.pop("wait", None)
    values.clear()
    try:
        return Log(
            arrivals.round(digits, out=arrivals),
            services.round(12, out=services),
            None if waits is None else waits[~bad].round(12),
            skipped=lines[bad].tolist(),
            notes=notes,
        )
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _named(**roles: str | None) -> dict[str, str]:
    names = {role: name for role, name in roles.items() if name is not None}
    for role, name in names.items():
        if not isinstance(name, str) or not name.strip():
            raise TypeError(f"{role} must be the name of a column, not {name!r}")
    given = names.keys() - {"wait"}
    if given == {"arrival", "end"}:
        raise TypeError(
            "from arrival to end is the response time, which includes the wait. Name the start of "
            "service with start=; if nobody waited, that is the arrival's column"
        )
    if given - {"arrival"} not in ({"service"}, {"start", "end"}, {"start", "service"}) or (
        given == {"service"}
    ):
        raise TypeError("name the columns with arrival= and service=, or with start= and end=")
    return names


def _unit(name: str, value: str | float | None) -> float | None:
    if not isinstance(value, str):
        return None if value is None else check.positive(name, value)
    if value.lower() not in UNITS:
        raise ValueError(f"{name} must be ns, us, ms, s, min, h, d or a number, not {value!r}")
    return UNITS[value.lower()]


def _check_size(path: Path) -> None:
    if not path.is_file():
        raise FileNotFoundError(f"there is no file {path.absolute()}")
    size, advice = path.stat().st_size, "Export a shorter period, or fewer columns."
    if size > MOST_BYTES:
        raise ValueError(f"{path} has {size:,} bytes, and the limit is {MOST_BYTES:,}. {advice}")
    lines = 0
    with path.open("rb") as file:
        while block := file.read(2**22):
            found = block.count(b"\n") or block.count(b"\r")
            if not found and len(block) == 2**22:
                raise ValueError(f"{path} is not a table: it has a line of over 4 MB")
            if (lines := lines + found) > MOST_LINES:
                raise ValueError(f"{path} has more than {MOST_LINES:,} lines, the limit. {advice}")


def _open(
    path: Path, names: dict[str, str], encoding: str | None
) -> tuple[TextTable, dict[str, int]]:
    """The table, and the index of each role's column."""
    wanted = {simplified(name) for name in names.values()}
    widest: list[str] = []

    def is_header(row: list[str]) -> bool:
        if sum(map(bool, row)) > len(widest):
            widest[:] = filter(None, row)
        return wanted <= set(map(simplified, row))

    try:
        table = open_table(path, is_header, encoding)
    except NoHeaderError as error:
        found = set(map(simplified, widest))
        missing = [name for name in names.values() if simplified(name) not in found]
        seen = f"its columns seem to be {str(widest)[1:-1]:.400}" if len(widest) > 1 else error
        listed = " or ".join(map(repr, missing))
        raise ValueError(f"{path} has no column {listed}; {seen}") from None
    places = {}
    for role, name in names.items():
        exact = [i for i, cell in enumerate(table.header) if cell == name]
        alike = [i for i, cell in enumerate(table.header) if simplified(cell) == simplified(name)]
        places[role], *others = exact or alike
        if others:
            raise ValueError(f"{path}, line {table.header_line}: several columns are {name!r}")
    return table, places


def _read(
    table: TextTable, places: dict[str, int], columns: dict[str, Column], skip_bad: bool
) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """Feed the columns. Return each row's line, and whether it has cells beyond the header."""
    all_lines, too_wide, width = [], [], len(table.header)
    for lines, rows in _blocks(table):
        all_lines.append(np.array(lines, np.int32))
        too_wide.append(np.array([len(row) > width and any(row[width:]) for row in rows]))
        readable = [
            columns[role].add(lines, [row[i] for row in rows]) for role, i in places.items()
        ]
        if len(all_lines) == 1 and not all(readable) and not skip_bad:
            break  # the wrong column, most likely: say so now
    if not all_lines:
        raise ValueError(f"{table.path} has no rows below its header, line {table.header_line}")
    return np.concatenate(all_lines), np.concatenate(too_wide)


def _blocks(table: TextTable) -> Iterator[tuple[list[int], list[list[str]]]]:
    rows = table.rows()
    while block := list(islice(rows, BLOCK)):
        yield [line for line, _ in block], [row for _, row in block]


def _report(
    table: TextTable,
    places: dict[str, int],
    lines: NDArray[np.int32],
    bad: NDArray[np.bool_],
    faults: dict[str, NDArray[np.bool_]],
) -> str:
    """The first bad rows, whose text is fetched from the file again."""
    count, shown = int(bad.sum()), {int(lines[i]): i for i in np.flatnonzero(bad)[:SHOWN]}
    report = [f"{table.path}: {count:,} of the {len(bad):,} rows read cannot be used."]
    for line, row in table.rows():
        if line in shown:
            index = shown.pop(line)
            fault = next(text for text, where in faults.items() if where[index])
            cells = {r: f"{row[i][:70]!r} in column {table.header[i]!r}" for r, i in places.items()}
            report.append(f"  line {line}: {fault.format(**cells)}")
            if not shown:
                break
    return "\n".join(report + [f"  and {count - SHOWN:,} more"] * (count > SHOWN))


def _check_midnight(path: Path, name: str, times: Floats) -> None:
    if times.max() <= 86400 and np.diff(np.sort(times)).max(initial=0) > 12 * 3600:
        raise ValueError(
            f"{path}: column {name!r} has times of day with a gap of over 12 hours, so the log "
            "seems to cross midnight. Export it with dates."
        )
