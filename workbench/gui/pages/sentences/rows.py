"""The columns and filters of the Sentences page's table."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import islice

from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.gui.widgets.table import Cell, Column, marked_tokens
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.project.corpora import place_text

UNEXPECTED = "Not as expected"
FILTERS: dict[str, Callable[[Parse], object]] = {
    "All": lambda parse: True,
    "Failed": lambda parse: not parse.is_accepted and parse.sentence.expected is not False,
    "Unknown words": lambda parse: parse.unknown,
    "Wrong label or tree": lambda parse: parse.parsed and not parse.is_accepted,
    "Parsed": lambda parse: parse.is_accepted,
    "Ambiguous": lambda parse: parse.count > 1,
    UNEXPECTED: lambda parse: not parse.as_expected and not parse.sentence.ignored,
    "Bad or ignored": lambda parse: not parse.sentence.is_evidence,
}


def _status(parse: Parse) -> Cell:
    if parse.sentence.ignored:
        return Cell("– ignored", "muted")
    if parse.sentence.expected is False:
        return (
            Cell("✗ bad, parses", "new", sign="✗ *") if parse.is_accepted else Cell("✓ bad, fails", "good", sign="✓ *")
        )
    if parse.parsed and not parse.is_accepted:
        inside = "tree" if parse.sentence.slots is None else "slots"
        return Cell(f"✗ wrong {inside if parse.sentence.label in (None, *_taken_as(parse)) else 'label'}", "new")
    if not (parse.as_expected or parse.skipped) and type(expected := parse.sentence.expected) is int and parse.parsed:
        return Cell(f"≠ {expected:,} expected", "new") if expected else Cell("✓ now parses", "good")  # 0 records a gap
    text = "skipped" if parse.skipped else "parses" if parse.parsed else "unknown" if parse.unknown else "fails"
    as_it_should = parse.as_expected and parse.parsed
    return Cell(f"{'✓' if as_it_should else '✗'} {text}", "good" if as_it_should else "new")


def status_column(objection: Callable[[Sentence], str | None]) -> Column:
    """Make the column of statuses. A test that parses can still fail in its repository, which `objection` tells."""

    def cell(parse: Parse) -> Cell:
        return Cell("✗ in repository", "new") if parse.is_accepted and objection(parse.sentence) else _status(parse)

    return replace(_STATUS, cell=cell)


def _taken_as(parse: Parse) -> tuple[str, ...]:
    return (parse.winner,) if parse.winner else parse.labels


def _sentence(parse: Parse) -> Cell:
    if parse.unknown:
        position = parse.unknown_positions[0]
        return marked_tokens(parse, position, position + 1)
    if clash := parse.cached_clash:
        return marked_tokens(parse, clash.start, clash.end)
    return Cell(str(parse.sentence))


def _short_count(parse: Parse) -> str:
    return f"{parse.count:.1e}" if 10**7 <= parse.count < 1e308 else parse.count_text if parse.parsed else ""


_STATUS_HELP = "✗: it does not behave as it should. ≠: it parses, but its test suite lists another number of parses"
_STATUS = Column("Status", _status, 12, help=_STATUS_HELP, spare=3, has_signs=True)
_COLUMNS = [
    Column(
        "Line", lambda p: Cell(place_text(p.sentence, {}), "muted"), 5, True, key=lambda p: p.sentence.line, spare=2
    ),
    _STATUS,
    Column("Sentence", _sentence, key=lambda p: p.sentence.tokens),
    Column("Parses", lambda p: _short_count(p), 8, True, key=lambda p: p.count, spare=4),
]


def _label(parse: Parse) -> Cell:
    return Cell(parse.sentence.label or "", "ink" if parse.sentence.must_fit else "muted")


def _parses_as(parse: Parse) -> Cell:
    is_wrong = parse.sentence.label is not None and parse.sentence.label not in parse.labels
    return Cell(", ".join(parse.labels), "new" if is_wrong else "muted")


_LABEL_COLUMNS = [
    Column(
        "Label", _label, 13, help="What it should parse as. A grey label is not binding", key=lambda p: _label(p).text
    ),
    Column(
        "Parses as",
        _parses_as,
        13,
        help="The start symbol's only daughter in its parses",
        key=lambda p: p.labels,
        spare=1,
    ),
]


def slots_text(slots: Iterable[tuple[str, object]]) -> str:
    return ", ".join(
        f"{name}: {' or '.join(map(str, each)) if isinstance(each, list) else each}" for name, each in slots
    )


def _intent(parse: Parse) -> Cell:
    return Cell(label) if (label := parse.sentence.label) else Cell(parse.winner or "", "muted")


def _slots(parse: Parse) -> Cell:
    expected = parse.sentence.slots
    return Cell(slots_text(parse.slots().items()), "muted") if expected is None else Cell(slots_text(expected))


_OF_THE_TEST = "As its test has it. Where that is grey, it has no test, and this is what it parses as"
_INTENT_COLUMNS = [
    Column("Intent", _intent, 14, help=_OF_THE_TEST, key=lambda parse: _intent(parse).text, fits=True),
    Column("Slots", _slots, 14, help=_OF_THE_TEST, spare=4, fits=True),
]


def columns_for(coverage: Coverage | None) -> list[Column]:
    if coverage is not None and coverage.parser.grammar.matching.has_slots:
        return [*_COLUMNS[:-1], *_INTENT_COLUMNS]
    if coverage is None or not (coverage.total and _has_labels(coverage)):
        return _COLUMNS
    are_given = any(sentence.label for sentence in coverage.corpus.sentences)
    return [*_COLUMNS[:-1], *_LABEL_COLUMNS[not are_given :], _COLUMNS[-1]]


def _has_labels(coverage: Coverage) -> bool:
    """Whether sentences were given labels, or the grammar sorts all that it parses under several."""
    sentences = [each for each in coverage.corpus if each.gold is not None]
    if any(isinstance(each.gold, str) for each in sentences):
        return True
    if any(isinstance(each.gold, Tree) and len(list(islice(each.gold.subtrees(), 3))) > 2 for each in sentences):
        return False  # a treebank, whose trees say more than a label
    if any(each.must_fit and each.label for each in sentences):
        return True
    return len(coverage.parser.gold_matcher.possible_labels) > 1 and all(p.labels for p in coverage if p.parsed)
