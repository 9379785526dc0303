"""What all dialects share as notations. Each says how its files split into statements."""

import contextlib
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import ClassVar, Self

from workbench.files.text import TextFile
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.notations import base
from workbench.notations.base import Conversion, Highlight, Notation
from workbench.notations.dialects.editing import DialectEditor
from workbench.notations.dialects.evidence import Evidence, with_weights
from workbench.notations.dialects.names import DialectNames
from workbench.notations.dialects.reading import Reading
from workbench.notations.dialects.source import Mistake, Source, Statement
from workbench.notations.dialects.spelling import frame_of, rule_number
from workbench.notations.dialects.style import Style
from workbench.notations.portable import Unwritable, normal_form, plain_rules
from workbench.problems import InputError, counted, refusal

_STYLES: dict[str, base.Style] = {"name": "category", "word": "word", "weight": "weight", "share": "weight"}


@dataclass(frozen=True)
class Dialect(Notation):
    """Once it is `fitted` to a grammar's files, it has their `style`, and the `mothers` that have rules there."""

    style: Style = field(default_factory=Style)
    mothers: frozenset[str] = frozenset()
    next_number: int = 1

    is_guessed = True
    is_target = False
    reading_type: ClassVar[type[Reading]] = Reading

    @classmethod
    @abstractmethod
    def split(cls, file: TextFile) -> Source:
        """Find a file's statements. A line that is none goes to its `problems`."""

    def base_style(self, sources: Sequence[Source]) -> Style:
        """Return what the notation fixes, whatever the symbols show."""
        return Style()

    def decided(self, style: Style, sources: Sequence[Source], choices: Mapping[str, str]) -> Style:
        return Evidence(style, sources, choices).style()

    def split_typed(self, text: str) -> Source:
        """Split one line, which need not have its rule's weight or terminator."""
        return self.split(TextFile(text, "rule"))

    def sources(self, files: Sequence[TextFile]) -> list[Source]:
        return [_split(type(self), file) for file in files]

    def fitted(self, files: Sequence[TextFile], choices: Mapping[str, str]) -> Self:
        sources = self.sources(files)
        notes = tuple(dict.fromkeys(note for source in sources for note in source.notes))
        style = replace(self.base_style(sources), notes=notes, start=choices.get("start", ""))
        reading = self.reading_type(self.decided(with_weights(style, sources, choices), sources, choices), sources)
        style, last = reading.style, next((source for source in reversed(sources) if source.statements), None)
        frames = list(_frames(reading, last)) if last else []
        # Where only some rules have weights, a new rule without one must get none.
        style = replace(style, frame=min(frames, key=lambda frame: "{weight}" in frame, default=style.frame))
        numbers = [rule_number(last, each) for each in last.statements] if last and "{number}" in style.frame else []
        style = replace(style, notes=style.notes + ("numbered rules",) * bool(numbers))
        return type(self)(style, frozenset(reading.mothers), max(numbers, default=0) + 1)

    def describe(self) -> str:
        return self.title + (f", with {_listed(self.style.notes)}" if self.style.notes else "")

    def mistakes(self, files: Sequence[TextFile]) -> int:
        try:
            self._reading(files).all_written()
        except InputError as error:
            return sum(problem.kind != "notation" for problem in error.problems)
        return 0

    def read(self, files: Sequence[TextFile]) -> Grammar:
        return self._reading(files).grammar(self.name, self)

    def editor(self, files: Sequence[TextFile]) -> DialectEditor:
        return DialectEditor(self._reading(files))

    def names(self, files: Sequence[TextFile]) -> DialectNames:
        return DialectNames(self._reading(files), self.name_span)

    def _reading(self, files: Sequence[TextFile]) -> Reading:
        return self.reading_type(self.style, self.sources(files))

    def read_rules(self, text: str, grammar: Grammar | None = None, *, features: bool = False) -> list[Rule]:
        source = self.split_typed(text)
        if len(source.statements) != 1:
            raise refusal("rule", f"expected one rule, such as {self.spell_unweighted(Rule('np', ()))}…")
        names = {*(grammar.categories if grammar else self.mothers), source.statements[0].name}
        style = replace(self.style, bar=self.style.bar or " | ", is_weighted=False)
        try:
            return self.reading_type(style, [source], names).written(source, source.statements[0]).rules
        except Mistake as mistake:
            raise refusal("rule", mistake.cause) from None

    def read_category(self, text: str) -> Rule:
        rule = self.read_rules(f"{text} {self.style.arrow} {self.style.empty}")[0]
        return replace(rule, rhs=())

    def spell(self, rule: Rule) -> str:
        """A pattern takes several lines in a file that has none."""
        rule, speller = replace(rule, rhs=normal_form(rule.rhs)), self._namer(rule).speller()
        rules = (None if self.style.signs and not self.style.arities else plain_rules(rule)) or [rule]
        try:
            return "\n".join(
                speller.statement(each, self.style.frame, n) for n, each in enumerate(rules, self.next_number)
            )
        except Unwritable:
            return str(rule)

    def spell_unweighted(self, rule: Rule) -> str:
        return self._shown(rule, self.style.arrow) or rule.notation()

    def show(self, rule: Rule) -> str:
        return self._shown(rule, "→" if self.style.arrow == "->" else self.style.arrow) or rule.notation("→")

    def _shown(self, rule: Rule, arrow: str) -> str | None:
        speller = self._namer(rule, bar=self.style.bar or " | ").speller()
        with contextlib.suppress(Unwritable):
            mother, tokens = speller.sides(replace(rule, rhs=normal_form(rule.rhs)))
            return f"{mother} {arrow} {speller.joined(tokens)}".rstrip()
        return None

    def _namer(self, rule: Rule, bar: str | None = None) -> Reading:
        """Return a reading in which all of a rule's categories are known."""
        mothers = self.mothers if self.mothers.issuperset(rule.categories) else self.mothers | set(rule.categories)
        return self.reading_type(replace(self.style, bar=bar) if bar else self.style, (), mothers)

    def advise_start(self, category: str) -> str:
        return f"give --notation start={category}"

    def advise_empty(self) -> str:
        return "write ε as all of an alternative"

    def spell_grammar(self, grammar: Grammar) -> str:
        rules = sorted(grammar.rules, key=lambda rule: rule.lhs != grammar.start)
        return "".join(f"{self.spell(rule)}\n" for rule in rules)

    def convert(self, grammar: Grammar, origin: Notation | None, files: Sequence[TextFile]) -> Conversion:
        raise refusal(grammar.source, f"a whole grammar cannot be converted to {self.title}")

    def extras(self, files: Sequence[TextFile]) -> list[str]:
        count = sum(len(source.comments) for source in self.sources(files))
        is_weights = self.style.is_weighted and self.style.weights.place == "comment"
        return [counted(count, "comment")] if count and not is_weights else []

    def highlight(self, line: str) -> Iterator[Highlight]:
        source = self.split(TextFile(line, "line"))
        body = source.trimmed(0, len(line))
        pieces = [Highlight("comment", *span) for span in source.comments]
        reading = self.reading_type(self.style, (), self.mothers)
        for statement in source.statements or [Statement("", body[0], (0, 0), body, body[1])]:
            pieces += [Highlight("mother", *self.name_span(source, statement.mother))] if statement.name else []
            with contextlib.suppress(Mistake):
                for kind, _, start, end in reading.lexemes(source, statement):
                    span = self.name_span(source, (start, end)) if kind == "name" else (start, end)
                    pieces.append(Highlight(_STYLES.get(kind, "operator"), *span))
        return iter(sorted(pieces, key=lambda piece: (piece.style != "mother", piece.start)))

    def name_span(self, source: Source, span: tuple[int, int]) -> tuple[int, int]:
        """Return the span of a category without its angle brackets or its features."""
        text, (start, end) = source.file.text[slice(*span)], span
        if self.style.has_angles and text.startswith("<") and text.endswith(">"):
            return start + 1, end - 1
        name = text.partition("(" if self.style.arities else "[")[0]
        return start, start + len(name) if name and self.style.has_features else end


@lru_cache(maxsize=8)
def _split(dialect: type[Dialect], file: TextFile) -> Source:
    """Recognising, reading and editing all need the same file's statements, and none of them changes those."""
    return dialect.split(file)


def _frames(reading: Reading, source: Source) -> Iterator[str]:
    """Yield the frames of the last statements, the last first."""
    for statement in [each for each in source.statements if not each.is_word_first][:-50:-1]:
        with contextlib.suppress(Mistake):
            yield from filter(None, [frame_of(reading.written(source, statement))])


def _listed(notes: Sequence[str]) -> str:
    return notes[0] if len(notes) == 1 else f"{', '.join(notes[:-1])} and {notes[-1]}"
