"""Runs as JSON values. Each holds only the sentences whose results differ from those of the run before it."""

import math
import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import UTC, datetime

from workbench.evaluation.suite import Tally
from workbench.project.runs import Outcome, Run, changed_outcomes
from workbench.project.stored import Fields

_COUNTS = "good", "covered", "bad", "let_in", "ambiguous"
_CHANGE = re.compile(r"([\w-]{8}):(?:-|(\*?)([0-9]{1,16}|inf|[0-9][0-9.]{0,20}(?:e\+[0-9]{1,3})?))", re.ASCII)


def runs_fields(runs: Iterable[Run]) -> dict[str, object]:
    found: list[dict[str, object]] = []
    before: Mapping[str, Outcome] = {}
    for run in runs:
        changes = sorted(changed_outcomes(before, run.outcomes).items())
        found.append(
            {"time": run.time.isoformat(timespec="milliseconds").replace("+00:00", "Z")}
            | ({"name": run.name} if run.name else {})
            | {"change": run.change, "rules": run.rules, **asdict(run.tally)}
            | ({"parses": "infinite"} if run.tally.parses == math.inf else {})
            | {"check": _checksum(run.outcomes), "results": " ".join(_spelt(*each) for each in changes)}
        )
        before = run.outcomes
    return {"runs": found} if found else {}


def _spelt(key: str, outcome: Outcome | None) -> str:
    return f"{key}:{'*' * outcome.is_bad}{outcome.parses}" if outcome else f"{key}:-"


def _checksum(outcomes: Mapping[str, Outcome]) -> str:
    return f"{zlib.crc32(' '.join(_spelt(*each) for each in sorted(outcomes.items())).encode()):08x}"


def read_runs(top: Fields) -> tuple[Run, ...]:
    """Read what `runs_fields` was given. Where a merge by hand has parted a run from its base, it keeps its totals."""
    runs, outcomes = dict[datetime, Run](), dict[str, Outcome]()
    for part in top.parts("runs"):
        part.allow("time", "name", "change", "rules", *_COUNTS, "parses", "check", "results")
        outcomes = _with_changes(outcomes, part)
        time, known = _read_time(part), outcomes if part.get("check", str) == _checksum(outcomes) else {}
        change, name = part.get("change", str) or "", part.get("name", str) or ""
        runs[time] = Run(time, change, _read_count(part, "rules"), _read_tally(part), name, known)
    return tuple(runs[time] for time in sorted(runs))


def _read_time(part: Fields) -> datetime:
    try:
        time = datetime.fromisoformat(part.need("time", str))
    except ValueError:
        time = None
    if time is None or time.tzinfo is None or not 1971 <= time.year < 3000:  # other years have no local time somewhere
        raise part.mistake("'time' must be like 2026-01-31T09:30:00.000Z")
    return time.astimezone(UTC).replace(microsecond=time.microsecond // 1000 * 1000)


def _read_count(part: Fields, name: str) -> int:
    if not 0 <= (count := part.need(name, int)) < 2**53:
        raise part.mistake(f"{name!r} must be a count, from 0 up")
    return count


def _read_tally(part: Fields) -> Tally:
    parses = math.inf if part.values.get("parses") == "infinite" else part.values.get("parses")
    if not (isinstance(parses, float) and parses >= 0):
        parses = _read_count(part, "parses")
    good, covered, bad, let_in, ambiguous = (_read_count(part, name) for name in _COUNTS)
    if not (ambiguous <= covered <= good and let_in <= bad):
        raise part.mistake("this run has more results than sentences")
    return Tally(good, covered, bad, let_in, ambiguous, parses)


def _with_changes(before: Mapping[str, Outcome], part: Fields) -> dict[str, Outcome]:
    outcomes = dict(before)
    for change in (part.get("results", str) or "").split():
        if not (found := _CHANGE.fullmatch(change)) or change.count(".") > 1:
            raise part.mistake(f"{change[:40]!r} in 'results' is no sentence's result")
        key, star, count = found.groups()
        if count is None:
            outcomes.pop(key, None)
        else:
            outcomes[key] = Outcome(int(count) if count.isdigit() else float(count), bool(star))
    return outcomes
