"""What a project file holds, and its format."""

import contextlib
import os
import re
from dataclasses import asdict, dataclass, field, fields
from functools import lru_cache
from pathlib import Path
from typing import Any, get_args

from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.suggestion import DEFAULT_RANKER, RANKERS
from workbench.formats.cfg import read_rule_line
from workbench.formats.cfg_syntax import Mistake
from workbench.formats.corpus_options import CorpusOptions
from workbench.formats.limits import MOST_DEFECTS, MOST_GRAPH_SIZE, MOST_WORDS
from workbench.formats.text import StrPath, decode
from workbench.grammar.rules import Rule, Word
from workbench.parsing.parser import MAX_LENGTH
from workbench.project.history import Decision, Mark, Review, sentence_key
from workbench.project.stored import Fields, dump_fields, heading, load_fields

VERSION = 1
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
    """`encoding` is the grammar's, if the user named one."""

    grammar: str
    encoding: str | None = None
    corpora: tuple[CorpusEntry, ...] = ()
    tuning: Tuning = field(default_factory=Tuning)
    review: Review = field(default_factory=Review)


def is_project(path: StrPath) -> bool:
    """By its name or its first lines. A pipe is not looked into, since it can be read only once."""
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
    top.allow("format", "version", "grammar", "encoding", "corpora", "settings", "decisions", "marks")
    return read_record(top, Path(os.path.realpath(path)).parent)


def dumps_record(record: Record, path: Path) -> bytes:
    return dump_fields(heading("project", VERSION) | record_fields(record, path))


def read_record(top: Fields, folder: Path) -> Record:
    corpora = tuple(_read_corpus(part, folder) for part in top.parts("corpora"))
    grammar, encoding = _read_path(top, "grammar", folder), top.get("encoding", str)
    return Record(grammar, encoding, corpora, _read_tuning(top.part("settings")), _read_review(top))


def record_fields(record: Record, project: Path | None = None) -> dict[str, object]:
    """Paths are relative to the `project` file, if there is one. Defaults are left out."""
    review, tuning, usual = record.review, _tuning_fields(record.tuning), _tuning_fields(Tuning())
    return {
        "grammar": _relative(record.grammar, project),
        **({"encoding": record.encoding} if record.encoding else {}),
        "corpora": [{"path": _relative(entry.path, project)} | entry.options.to_json() for entry in record.corpora],
        "settings": {name: value for name, value in tuning.items() if value != usual[name]},
        "decisions": [_decision_fields(each, review.notes.get(each.hypothesis)) for each in review.decisions],
        "marks": [{mark: key} for key, mark in sorted(review.marks.items())],
    }


def _relative(path: str, project: Path | None) -> str:
    """The shortest way there that is right, whichever folders on it are links."""
    if project is None:
        return path
    folder, target = Path(os.path.realpath(project)).parent, os.path.realpath(path)
    try:
        ways = [os.path.relpath(path, project.parent), os.path.relpath(path, folder)]
        right = [way for way in ways if os.path.realpath(os.path.normpath(folder / way)) == target]
        return Path(min(right, key=len, default=os.path.relpath(target, folder))).as_posix()
    except ValueError:  # on another drive
        return Path(path).as_posix()


def _read_path(part: Fields, name: str, folder: Path) -> str:
    path = part.need(name, str)
    if not path or b"\0" in part.checked(lambda: os.fsencode(path)):
        raise part.mistake(f"{name!r} must name a file")
    return os.path.normpath(folder / path)


def _read_corpus(part: Fields, folder: Path) -> CorpusEntry:
    options = {name: value for name, value in part.values.items() if name != "path"}
    return CorpusEntry(_read_path(part, "path", folder), part.checked(lambda: CorpusOptions.from_json(options)))


def _tuning_fields(tuning: Tuning) -> dict[str, object]:
    return {"ranker": tuning.ranker, "max_length": tuning.max_length} | asdict(tuning.options)


def _read_tuning(part: Fields) -> Tuning:
    part.allow(*_tuning_fields(Tuning()))
    for name, most in _RANGES.items():
        if (number := part.get(name, int)) is not None and not 1 <= number <= most:
            raise part.mistake(f"{name!r} must be from 1 to {most:,}")
    if (ranker := part.get("ranker", str) or DEFAULT_RANKER) not in RANKERS:
        raise part.mistake(f"'ranker' must be one of {', '.join(RANKERS)}")
    given: dict[str, Any] = {}
    for option in fields(GeneratorOptions):
        value = part.get(option.name, bool if option.default is None else type(option.default))
        if value is not None or (option.name == "max_daughters" and option.name in part.values):
            given[option.name] = value
    return Tuning(part.checked(lambda: GeneratorOptions(**given)), ranker, part.get("max_length", int) or MAX_LENGTH)


def _decision_fields(decision: Decision, note: str | None) -> dict[str, object]:
    found = {"accepted" if decision.accepted else "rejected": _rule_value(decision.hypothesis)}
    if decision.accepted and decision.rules != (decision.hypothesis,):
        found["as"] = [_rule_value(rule) for rule in decision.rules]
    return found | ({"note": note} if note else {})


def _read_review(top: Fields) -> Review:
    decisions, notes = [], {}
    for part in top.parts("decisions"):
        accepted = "accepted" in part.values
        part.allow(*(("accepted", "as") if accepted else ("rejected",)), "note")
        hypothesis = _read_rule(part.values.get("accepted" if accepted else "rejected"), part)
        edited = tuple(_read_rule(value, part) for value in part.get("as", list) or ())
        decisions.append(Decision(accepted, hypothesis, (edited or (hypothesis,)) if accepted else ()))
        if note := part.get("note", str):
            notes[hypothesis] = note
    marks: dict[str, Mark] = {}
    for part in top.parts("marks"):
        part.allow(*get_args(Mark))
        marks |= {sentence_key(part.need(mark, str).split()): mark for mark in get_args(Mark) if mark in part.values}
    return Review(tuple(decisions), notes, marks)


@lru_cache(maxsize=100_000)
def _rule_value(rule: Rule) -> object:
    """Its notation or, where that would be misread without the grammar (`''` can be a tag), its symbols."""
    text = rule.notation()
    with contextlib.suppress(Mistake):
        if read_rule_line(text) == [rule]:
            return text
        if read_rule_line(text, features=True) == [rule]:  # S/NP is a name in one grammar, and has a gap in another
            return {"features": text}
    return [rule.lhs, *([symbol.text] if isinstance(symbol, Word) else symbol for symbol in rule.symbols())]


def _read_rule(value: object, part: Fields) -> Rule:
    try:
        match value:
            case str() if len(rules := read_rule_line(value)) == 1:
                return rules[0]
            case Fields() if len(rules := read_rule_line(value.need("features", str), features=True)) == 1:
                return rules[0]
            case [str() as lhs, *rhs]:
                return Rule(lhs, tuple(_read_symbol(symbol, part) for symbol in rhs))
    except Mistake as mistake:
        raise part.mistake(f"the decision's rule cannot be read: {mistake.cause}") from None
    raise part.mistake("a decision needs one rule, under 'accepted' or 'rejected'")


def _read_symbol(value: object, part: Fields) -> str | Word:
    match value:
        case str():
            return value
        case [str() as word]:
            return Word(word)
    raise part.mistake("a rule's symbol must be a category, or a word in a list of its own")
