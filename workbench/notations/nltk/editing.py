"""Applying edits to a grammar's text, and leaving every other character as it is.

Only the lines of the edited category are read, so this is quick on a large file, and works while other lines hold
mistakes.
"""

import contextlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from workbench.files.text import TextFile, clean
from workbench.grammar.edits import Edit, new_weight
from workbench.grammar.features.text import BUNDLE
from workbench.grammar.rules import Place, Rule, plain_decimal
from workbench.notations.base import Editor, Replacement
from workbench.notations.nltk.document import START, Document, Statement, any_features, defined_odd_names, statements
from workbench.notations.nltk.plain_entries import PlainEntries, runs_in
from workbench.notations.nltk.reading import read_grammar
from workbench.notations.nltk.rewriting import Rewriter, removal, whole_lines
from workbench.notations.nltk.syntax import HEAD, Mistake, is_odd_name, scan
from workbench.notations.nltk.weights import WeightWriter
from workbench.notations.portable import normal_form

# The start of a line that may define a category with quotes or operators in its name.
_ODD_HEAD = re.compile(r"""^[^\s'"?*+#]*+['"?*+#].*""", re.MULTILINE)


class _Written(NamedTuple):
    """A statement, and the rules that it holds."""

    document: Document
    statement: Statement
    rules: list[Rule]

    @property
    def indent(self) -> str:
        line = self.document.lines[self.statement.first_line - 1]
        return line[: len(line) - len(line.lstrip())]


class _Summary(NamedTuple):
    """What a statement holds, wherever it stands. `kinds` says whether there are entries, and other rules."""

    rules: frozenset[Rule]
    weights: tuple[float | None, ...]
    kinds: frozenset[bool]

    @staticmethod
    def of(rules: Sequence[Rule]) -> "_Summary":
        kinds = frozenset(rule.word is not None for rule in rules)
        return _Summary(frozenset(rules), tuple(rule.weight for rule in rules), kinds)


@lru_cache(maxsize=20_000)
def _summary_of_line(line: str, features: bool, odd_names: frozenset[str]) -> _Summary:
    """Read a statement of one line. A run of edits would otherwise read all of a lexicon again for each."""
    with contextlib.suppress(Mistake):
        return _Summary.of(next(statements([(1, line)], odd_names)).rules(features))
    return _Summary.of([])


@dataclass
class _Category:
    """A category's statements."""

    others: list[tuple[frozenset[Rule], Document, int]] = field(default_factory=list)
    plain_entries: PlainEntries = field(default_factory=PlainEntries)
    last: dict[bool | None, tuple[Document, int]] = field(default_factory=dict)  # of entries, of other rules, of all
    weights: list[float | None] = field(default_factory=list)


class NltkEditor(Editor):
    def __init__(self, files: Sequence[TextFile]) -> None:
        self._files, self._documents = files, [Document(file) for file in files]
        self._categories: dict[tuple[str, bool], _Category] = {}
        self._written: dict[tuple[Document, int, bool], _Written] = {}
        self._new_weights: dict[str, float | None] = {}

    def find(self, rule: Rule) -> Rule | None:
        return next((own for written in self._holders(rule) for own in written.rules if own == rule), None)

    def apply(self, edit: Edit) -> tuple[list[Replacement], Edit] | None:
        if edit.new and edit.new.is_pattern and not self._has_question_marks:
            # There, brackets that group nothing would be read as the textbook's, which make a part optional.
            edit = replace(edit, new=replace(edit.new, rhs=normal_form(edit.new.rhs)))
        if edit.old is None:
            return None if self.find(edit.rule) else self._add(edit.rule, edit.beside)
        old, holders, new = self.find(edit.old), self._holders(edit.old), edit.new
        if old is None or old == new:
            return None
        if new is not None and new.lhs == old.lhs:
            new = replace(new, weight=old.weight if new.weight is None else new.weight)
            if new.features is None and old.features is None and new.weight == old.weight:
                copies = [(written, own) for written in holders for own in written.rules if own == old]
                found = [each for w, own in copies for each in Rewriter(w.document.lines, own).replacements(new)]
                return found, Edit(old, _placed(new, old.source, old.line))
        return self._remove(old, holders, new)

    def set_weights(self, weighted: Iterable[Rule]) -> list[Replacement]:
        """A rule that is written twice shares its weight out. Raises InputError if the text has mistakes."""
        new, found = {rule: rule for rule in weighted}, list[Replacement]()
        try:
            written = [
                (document, statement, statement.rules(self._has_features))
                for document in self._documents
                for statement in statements(enumerate(document.cleaned, 1), self._odd_names)
                if statement.lhs is not None
            ]
        except Mistake:
            read_grammar(self._files)  # which reports them all
            raise
        copies = Counter(rule for _, _, rules in written for rule in rules)
        for document, statement, rules in written:
            writer = WeightWriter(document, statement)
            for rule in filter(new.__contains__, rules):
                found += writer.replacements(rule, replace(new[rule], weight=(new[rule].weight or 0) / copies[rule]))
        return found

    def _add(self, rule: Rule, beside: Rule | None) -> tuple[list[Replacement], Edit]:
        """Add a rule after the one named, or else after its category's last rule of the same kind."""
        rule = self._with_weight(rule)
        relative = next(iter(self._holders(beside)), None) if beside and beside.lhs == rule.lhs else None
        text = str(rule)
        if relative and rule.features is None and all(old.features is None for old in relative.rules):
            last = relative.rules[-1]
            side = Rewriter(relative.document.lines, last).spelt(rule.rhs)
            side += "" if rule.weight is None else f" [{plain_decimal(rule.weight)}]"
            if len(relative.rules) > 1 and last.line == relative.statement.first_line:  # a list on one line
                bar = " | " if " |" in relative.document.lines[last.line - 1] else "|"
                return [Replacement(last.places()[()].end, bar + side)], Edit.add(_placed(rule, last.source, last.line))
            text = f"{rule.lhs} -> {side}".rstrip()
        relative = relative or self._last_relative(rule)
        insertion, line = _new_line(relative.document if relative else self._documents[-1], relative, text)
        return [insertion], Edit.add(_placed(rule, insertion.place.source, line))

    def _last_relative(self, rule: Rule) -> _Written | None:
        last = self._category(rule).last
        start = last.get(rule.word is not None) or last.get(None)
        return self._read(*start, self._uses_features(rule)) if start else None

    def _remove(self, old: Rule, holders: list[_Written], new: Rule | None) -> tuple[list[Replacement], Edit]:
        """Remove every copy of a rule. Any `new` one with the same mother goes where the first copy stood."""
        found = [each for written in holders for each in _removals(written, old)]
        document, first = holders[0].document, holders[0].statement.first_line
        top = Place(document.source, first, 0, first, 0)
        loses_statement = all(rule == old for rule in holders[0].rules)
        in_place = new is not None and loses_statement and new.lhs == old.lhs
        text = document.lines[first - 1]
        is_one_line = first == holders[0].statement.last_line and text == document.cleaned[first - 1]
        if new is not None and in_place and is_one_line:  # its comment stays beside it
            comments = (each.start for each in scan(text, 0, holders[0].statement.arrow_end) if each.kind == "comment")
            code = text[: next(comments, None)].rstrip()
            own = top._replace(column=len(holders[0].indent), end_column=len(code))
            found = [Replacement(own, str(new)), *(each for other in holders[1:] for each in _removals(other, old))]
            new = _placed(new, document.source, first)
        elif new is not None and in_place:
            found.insert(0, Replacement(top, f"{holders[0].indent}{new}\n"))
            new = _placed(new, document.source, first)
        elif new is not None:
            relative = holders[0] if new.lhs == old.lhs else self._last_relative(new := self._with_weight(new))
            insertion, line = _new_line(relative.document if relative else self._documents[-1], relative, str(new))
            found, new = [*found, insertion], _placed(new, insertion.place.source, line)
        keeps_mother = in_place and new is not None and _mother(new) == _mother(old)
        if loses_statement and not keeps_mother and self._gives_start(holders[0]):
            found.insert(0, Replacement(top, f"%start {_mother(old)}\n"))
        return found, Edit(old, new)

    def _gives_start(self, written: _Written) -> bool:
        """Whether the start symbol is taken from this statement, and would change without it."""
        if any(START.match(line) for each in self._documents for line in each.cleaned if "%" in line):
            return False
        rules = (
            (document, statement)
            for document in self._documents
            for statement in statements(enumerate(document.cleaned, 1), self._odd_names)
            if statement.lhs is not None
        )
        (document, first), (_, second) = next(rules), next(rules, (None, None))
        is_first = document is written.document and first.first_line == written.statement.first_line
        return is_first and (second is None or second.mother != first.mother)

    def _with_weight(self, rule: Rule) -> Rule:
        if rule.weight is not None:
            return rule
        if rule.lhs not in self._new_weights:
            weights = self._category(rule).weights
            self._new_weights[rule.lhs] = new_weight(weights, not weights and self._is_weighted)
        return replace(rule, weight=self._new_weights[rule.lhs])

    def _holders(self, rule: Rule) -> list[_Written]:
        """Find the statements that hold a rule."""
        category, features = self._category(rule), self._uses_features(rule)
        starts = category.plain_entries.lines_with(rule.word) if rule.word and rule.features is None else []
        wanted = frozenset([rule])  # which is hashed only once
        others = [(document, index) for rules, document, index in category.others if wanted <= rules]
        in_order = sorted([*others, *starts], key=lambda start: (self._documents.index(start[0]), start[1]))
        return [self._read(document, index, features) for document, index in in_order]

    def _category(self, rule: Rule) -> _Category:
        key = rule.lhs, self._uses_features(rule)
        if key not in self._categories:
            self._categories[key] = category = _Category()
            for document in self._documents:
                self._gather(document, *key, category)
        return self._categories[key]

    def _gather(self, document: Document, name: str, features: bool, category: _Category) -> None:
        done = 0
        for run in runs_in(document, name):
            self._gather_others(document, range(done, run.lines.start), name, features, category)
            category.plain_entries.runs.append(run)
            category.weights += run.weights
            category.last[True] = category.last[None] = document, run.lines[-1]
            done = run.lines.stop
        self._gather_others(document, range(done, len(document.lines)), name, features, category)

    def _gather_others(self, document: Document, among: range, name: str, features: bool, category: _Category) -> None:
        lines, start = document.lines, "[" if name == BUNDLE else name
        for index in [index for index in among if start in lines[index] or not lines[index].isascii()]:
            line = clean(lines[index])
            is_alone = index + 1 < len(lines) and lines[index + 1][:1].isalpha() and "\\" not in line
            if line.lstrip().startswith((start, "(")) and _is_head_of(line, name, features):
                if is_alone:
                    summary = _summary_of_line(line, features, self._odd_names)
                else:
                    summary = _Summary.of(self._read(document, index, features).rules)
                category.others.append((summary.rules, document, index))
                category.weights += summary.weights
                category.last |= dict.fromkeys([None, *summary.kinds], (document, index))

    def _read(self, document: Document, index: int, features: bool) -> _Written:
        if (document, index, features) not in self._written:
            self._written[document, index, features] = self._read_afresh(document, index, features)
        return self._written[document, index, features]

    def _read_afresh(self, document: Document, index: int, features: bool) -> _Written:
        following = ((number + 1, clean(document.lines[number])) for number in range(index, len(document.lines)))
        statement = next(statements(following, self._odd_names))
        with contextlib.suppress(Mistake):
            return _Written(document, statement, document.rules(statement, features))
        return _Written(document, statement, [])

    def _uses_features(self, rule: Rule) -> bool:
        return rule.features is not None or self._has_features

    @cached_property
    def _odd_names(self) -> frozenset[str]:
        heads = (line for file in self._files for line in _ODD_HEAD.finditer(_unindented(file.text)))
        return frozenset(defined_odd_names(clean(line[0]) for line in heads))

    @cached_property
    def _has_features(self) -> bool:
        lines = (line for each in self._documents if "[" in each.text or "/" in each.text for line in each.lines)
        return any_features((clean(line) for line in lines if "[" in line or "/" in line), self._odd_names)

    @cached_property
    def _has_question_marks(self) -> bool:
        candidates = ((0, line) for document in self._documents for line in document.lines if "?" in line)
        return any(token.text == "?" for found in statements(candidates, ()) for token in found.tokens)

    @cached_property
    def _is_weighted(self) -> bool:
        candidates = ((0, line) for document in self._documents for line in document.lines if "[" in line)
        return any(token.kind == "weight" for found in statements(candidates, ()) for token in found.tokens)


def _unindented(text: str) -> str:
    return re.sub(r"\n[ \t]+", "\n", text).lstrip() if "\n " in text or "\n\t" in text else text.lstrip()


def _is_head_of(line: str, name: str, features: bool) -> bool:
    if not (head := HEAD.match(line)):
        return False
    mother = head[1] or head[2]
    if is_odd_name(mother) and line.lstrip().startswith("#") and not defined_odd_names([line]):
        return False
    return name == mother or (features and name == (BUNDLE if mother.startswith("[") else mother.partition("/")[0]))


def _placed(rule: Rule, source: str, line: int) -> Rule:
    return Rule(rule.lhs, rule.rhs, rule.weight, line, rule.features, source=source)


def _mother(rule: Rule) -> str:
    return rule.features.select(0).without_terms().spelt([rule.lhs])[0] if rule.features else rule.lhs


def _new_line(document: Document, relative: _Written | None, text: str) -> tuple[Replacement, int]:
    """Insert a line after a statement, or else at the end. Returns the replacement, and the line's number."""
    lines = document.lines
    index = relative.statement.last_line if relative else len(lines) - (lines[-1] == "")
    if relative and index == len(lines):  # adding after a line without a line end would change that line too
        index = relative.statement.first_line - 1
    # A dangling backslash would swallow the new line.
    gap = "\n" if index and lines[index - 1].rstrip().endswith("\\") else ""
    text, number = gap + (relative.indent if relative else "") + text, index + 1 + len(gap)
    if index == len(lines):
        return Replacement(Place(document.source, index, len(lines[-1]), index, len(lines[-1])), f"\n{text}"), number
    return Replacement(Place(document.source, index + 1, 0, index + 1, 0), f"{text}\n"), number


def _removals(written: _Written, rule: Rule) -> Iterator[Replacement]:
    document, statement, rules = written
    if any(other != rule for other in rules):
        places, kept = [each.places()[()] for each in rules], next(i for i, each in enumerate(rules) if each != rule)
        for index in (index for index, each in enumerate(rules) if each == rule):
            yield from removal(document.lines, places, index, index - 1 if kept < index else index + 1)
        return
    lines = document.lines[statement.first_line - 1 : statement.last_line]
    arrow_ends = [statement.arrow_end, *[0] * len(lines)]
    comments = (
        t for line, at in zip(lines, arrow_ends, strict=False) for t in scan(line, 0, at) if t.kind == "comment"
    )
    place = whole_lines(document.lines, document.source, statement.first_line, statement.last_line)
    yield Replacement(place, "".join(f"{written.indent}{comment.text}\n" for comment in comments))
