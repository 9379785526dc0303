"""What a project file holds, and its format."""

import contextlib
import os
import re
from dataclasses import asdict, dataclass, field, fields
from datetime import datetime
from pathlib import Path
from typing import Any

from workbench.acquisition.options import DEFAULT_RANKER, GeneratorOptions
from workbench.corpus.options import CorpusOptions
from workbench.files.limits import MOST_DEFECTS, MOST_GRAPH_SIZE, MOST_WORDS
from workbench.files.text import StrPath, decode
from workbench.notations.choices import choices_text, read_choices
from workbench.notations.registry import NOTATIONS
from workbench.parsing.parser import MAX_LENGTH
from workbench.project.review import Review
from workbench.project.runs import Run
from workbench.project.stored import Fields, dump_fields, heading, load_fields
from workbench.project.stored_review import REVIEW_KEYS, read_review, review_fields
from workbench.project.stored_runs import read_runs, runs_fields

VERSION = 3
SUFFIX = ".workbench"

_SIGNATURE = re.compile(rb'"format"\s*:\s*"grammar-workbench project"')
_RANGES = {"max_length": MOST_WORDS, "graph_size": MOST_GRAPH_SIZE, "max_defects": MOST_DEFECTS, "max_daughters": 1000}


@dataclass(frozen=True)
class CorpusEntry:
    path: str
    options: CorpusOptions = field(default_factory=CorpusOptions)


@dataclass(frozen=True)
class Tuning:
    """The settings that results depend on."""

    options: GeneratorOptions = field(default_factory=GeneratorOptions)
    ranker: str = DEFAULT_RANKER
    max_length: int = MAX_LENGTH


@dataclass(frozen=True)
class Record:
    """What a project file holds.

    `grammar` is a file or a folder, and `further_grammar` any others that were named with it. `encoding` is theirs,
    if the user named one, and so is `notation`.
    `removed` numbers the accepted decisions whose edits the grammar no longer showed.
    Of the `runs`, only the `run_names` are the user's work, and take part in comparisons.
    """

    grammar: str
    encoding: str | None = None
    corpora: tuple[CorpusEntry, ...] = ()
    tuning: Tuning = field(default_factory=Tuning)
    review: Review = field(default_factory=Review)
    further_grammar: tuple[str, ...] = ()
    removed: frozenset[int] = field(default=frozenset(), compare=False)
    notation: str = ""
    runs: tuple[Run, ...] = field(default=(), compare=False)
    run_names: tuple[tuple[datetime, str], ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "run_names", tuple((run.time, run.name) for run in self.runs if run.name))

    @property
    def grammar_roots(self) -> tuple[str, ...]:
        return self.grammar, *self.further_grammar


def is_project(path: StrPath) -> bool:
    """Whether a file is a project, by its name or first lines. A pipe is not read, since that would empty it."""
    if os.fspath(path).lower().endswith(SUFFIX):
        return True
    with contextlib.suppress(OSError, ValueError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                return bool(_SIGNATURE.search(file.read(200)))
    return False


def loads_record(data: bytes, path: StrPath) -> Record:
    source = os.fspath(path)
    top = load_fields(decode(data, source).text, source, "project", VERSION)
    top.allow("format", "version", "grammar", "encoding", "notation", "corpora", "settings", "runs", *REVIEW_KEYS)
    return read_record(top, Path(os.path.realpath(path)).parent)


def dumps_record(record: Record, path: Path) -> bytes:
    return dump_fields(heading("project", VERSION) | record_fields(record, path))


def read_record(top: Fields, folder: Path) -> Record:
    corpora = tuple(_read_corpus(part, folder) for part in top.parts("corpora"))
    named = top.values.get("grammar")
    names = named if isinstance(named, list) and named else [top.need("grammar", str)]
    grammar, *further = (_read_path(name, top, "grammar", folder) for name in names)
    tuning, (review, removed) = _read_tuning(top.part("settings")), read_review(top)
    notation = top.checked(lambda: choices_text(read_choices(top.get("notation", str), NOTATIONS)))
    encoding, runs = top.get("encoding", str), read_runs(top)
    return Record(grammar, encoding, corpora, tuning, review, tuple(further), removed, notation, runs)


def record_fields(record: Record, project: Path | None = None) -> dict[str, object]:
    """Return a record as JSON values, without defaults. Paths are relative to the `project` file, if any."""
    tuning, usual = _tuning_fields(record.tuning), _tuning_fields(Tuning())
    roots = [_relative(root, project) for root in record.grammar_roots]
    return {
        "grammar": roots if roots[1:] else roots[0],
        **({"encoding": record.encoding} if record.encoding else {}),
        **({"notation": record.notation} if record.notation else {}),
        "corpora": [{"path": _relative(entry.path, project)} | entry.options.to_json() for entry in record.corpora],
        "settings": {name: value for name, value in tuning.items() if value != usual[name]},
        **review_fields(record.review, record.removed),
        **runs_fields(record.runs),
    }


def _relative(path: str, project: Path | None) -> str:
    """Return the shortest relative path that is right, whichever folders on it are links."""
    if project is None:
        return path
    folder, target = Path(os.path.realpath(project)).parent, os.path.realpath(path)
    try:
        ways = [os.path.relpath(path, project.parent), os.path.relpath(path, folder)]
        right = [way for way in ways if os.path.realpath(os.path.normpath(folder / way)) == target]
        return Path(min(right, key=len, default=os.path.relpath(target, folder))).as_posix()
    except ValueError:  # on another drive
        return Path(path).as_posix()


def _read_path(path: object, part: Fields, name: str, folder: Path) -> str:
    if not isinstance(path, str) or not path or b"\0" in part.checked(lambda: os.fsencode(path)):
        raise part.mistake(f"{name!r} must name a file")
    return os.path.normpath(folder / path)


def _read_corpus(part: Fields, folder: Path) -> CorpusEntry:
    options = {name: value for name, value in part.values.items() if name != "path"}
    path = _read_path(part.need("path", str), part, "path", folder)
    return CorpusEntry(path, part.checked(lambda: CorpusOptions.from_json(options)))


def _tuning_fields(tuning: Tuning) -> dict[str, object]:
    return {"ranker": tuning.ranker, "max_length": tuning.max_length} | asdict(tuning.options)


def _read_tuning(part: Fields) -> Tuning:
    part.allow(*_tuning_fields(Tuning()))
    for name, most in _RANGES.items():
        if (number := part.get(name, int)) is not None and not 1 <= number <= most:
            raise part.mistake(f"{name!r} must be from 1 to {most:,}")
    from workbench.acquisition.suggestion import RANKERS  # which a command that only parses need not wait for

    if (ranker := part.get("ranker", str) or DEFAULT_RANKER) not in RANKERS:
        raise part.mistake(f"'ranker' must be one of {', '.join(RANKERS)}")
    given: dict[str, Any] = {}
    for option in fields(GeneratorOptions):
        value = part.get(option.name, bool if option.default is None else type(option.default))
        if value is not None or (option.name == "max_daughters" and option.name in part.values):
            given[option.name] = value
    return Tuning(part.checked(lambda: GeneratorOptions(**given)), ranker, part.get("max_length", int) or MAX_LENGTH)
