"""What the tables of the Lexicon tab show."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from workbench.acquisition.lexicon.entries import Entry, Use, entries_of
from workbench.acquisition.priors.word_classes import WordCategory, word_categories
from workbench.execution.pauses import with_pauses
from workbench.grammar.rules import Rule, shown_name
from workbench.gui.widgets.table import Cell, Column, marked_tokens
from workbench.parsing.coverage import Coverage

_FEATURE = re.compile(r"[^][,\s]+")


class CategoryRow(NamedTuple):
    """The row without a `category` stands for all of them."""

    name: str
    entries: int
    category: WordCategory | None = None


class Contents(NamedTuple):
    """A lexicon, as far as it is worked out off the window's thread."""

    entries: list[Entry]
    categories: list[CategoryRow]
    has_features: bool
    marks: dict[Rule, tuple[int, int]]  # in the features of those that share their word and category


FILTERS: dict[str, Callable[[Entry], object]] = {
    "All entries": lambda each: True,
    "In the corpus": lambda each: each.seen,
    "Not in the corpus": lambda each: not each.seen,
    "Seen, but in no best tree": lambda each: each.seen and not each.used,
    "Words with several entries": lambda each: each.siblings > 1,
}


def contents_of(coverage: Coverage, closed: Mapping[str, bool]) -> Contents:
    entries = entries_of(coverage)
    sizes = Counter(each.category for each in with_pauses(entries))
    found = {shown_name(name): each for name, each in word_categories(coverage, closed).items()}
    rows = [CategoryRow(name, size, found[name]) for name, size in sorted(sizes.items())]
    return Contents(
        entries, [CategoryRow("All", len(entries)), *rows], coverage.parser.grammar.has_features, _marks(entries)
    )


def _marks(entries: list[Entry]) -> dict[Rule, tuple[int, int]]:
    """Find each entry's first feature that not all of its word's entries in that category have."""
    groups: dict[tuple[str, str], list[Entry]] = {}
    for entry in (each for each in with_pauses(entries) if each.siblings > 1 and each.features):
        groups.setdefault((entry.word, entry.category), []).append(entry)
    marks = {}
    for group in with_pauses(groups.values()):
        shared = set.intersection(*(set(_FEATURE.findall(each.features)) for each in group))
        for entry in group:
            if own := next((each for each in _FEATURE.finditer(entry.features) if each[0] not in shared), None):
                marks[entry.rule] = own.span()
    return marks


def matching(entries: list[Entry], category: str | None, text: str, kind: str) -> list[Entry]:
    """Filter entries. Each term of the text is a part of the word or of its features; `ing$` and `^un` are ends."""
    terms, keep = text.casefold().split(), FILTERS[kind]
    return [
        each
        for each in with_pauses(entries)
        if category in (None, each.category)
        and keep(each)
        and all(term in f"^{each.word}$ {each.features}".casefold() for term in terms)
    ]


def class_text(category: WordCategory | None) -> str:
    """Say why a category counts as open or closed."""
    if category is None:
        return ""
    state = f"{shown_name(category.name)} is {'closed' if category.is_closed else 'open'}"
    if category.is_set:
        return f"{state}, as you set it."
    return f"{state}: new and rare words are {category.growth:.1f} times as common as overall."


def _class_cell(row: CategoryRow) -> Cell:
    if (category := row.category) is None:
        return Cell("")
    text = "closed" if category.is_closed else "open"
    return Cell(f"{text} ✓", "accent") if category.is_set else Cell(text, "ink" if category.is_closed else "muted")


def _count_cell(count: int) -> Cell:
    return Cell(f"{count:,}", "ink" if count else "muted")


def _role_cell(use: Use) -> Cell:
    if use.parse.sentence.expected is False:
        return Cell("✗ bad, let in", "new") if use.parse.parsed else Cell("✓ bad, fails", "muted")
    return Cell(use.category or "in a rule", "good") if use.parse.parsed else Cell("✗ fails", "new")


CATEGORY_COLUMNS = [
    Column("Category", lambda row: row.name, readable=14),
    Column("Entries", lambda row: f"{row.entries:,}", 4, True, spare=1),
    Column("Class", _class_cell, 7, help="A closed class takes no new word unseen. ✓ marks what you have set"),
]
CATEGORY = Column("Category", lambda each: each.category, 6, key=lambda each: each.category, fits=True)
WORD = Column("Word", lambda each: each.word, key=lambda each: each.word.casefold(), readable=14)
COUNT_COLUMNS = [
    Column(
        "Seen",
        lambda each: _count_cell(each.seen),
        4,
        True,
        "Times that the word stands in the corpus",
        lambda each: each.seen,
        spare=1,
    ),
    Column(
        "Trees",
        lambda each: _count_cell(each.used),
        4,
        True,
        "Sentences whose best tree has this entry",
        lambda each: each.used,
        spare=1,
    ),
]
USE_COLUMNS = [
    Column("The word's sentences", lambda use: marked_tokens(use.parse, use.start, use.end)),
    Column("As", _role_cell, 11, help="Its category in the best tree"),
]
