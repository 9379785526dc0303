"""The names of categories in the dialects."""

import contextlib
import re
from collections.abc import Callable, Iterator

from workbench.execution.pauses import with_pauses
from workbench.notations.dialects.reading import Reading
from workbench.notations.dialects.source import Mistake, Source, Span, Statement
from workbench.notations.names import Mention, Names, Role
from workbench.notations.nltk.names import nested_names

# Where a category is repeated outside the rules: in the condition of P(S -> NP VP | S), and in Collins's totals.
_REPEATS = r"\|[ \t]*({0})[ \t]*\)[ \t]*=[ \t]*[\d.]|^[ \t]*[\d.]+[ \t]+NONTERMINAL[ \t]+({0})[ \t]*$"


class DialectNames(Names):
    """`name_span` takes the brackets and features off a category's span."""

    pattern, advice = re.compile(r"\S+"), "one symbol without spaces"

    def __init__(self, reading: Reading, name_span: Callable[[Source, Span], Span]) -> None:
        self._reading, self._name_span = reading, name_span
        self._is_prolog = bool(reading.style.arities)
        if self._is_prolog:
            self.pattern, self.advice = re.compile(r"[a-z]\w*"), "letters, digits and _, and starts in lower case"

    def mentions(self, category: str) -> list[Mention]:
        return [
            Mention(source.place(*span), role)
            for source in self._reading.sources
            for span, role in dict(self._in_source(source, category)).items()
        ]

    def obstacle(self, category: str) -> str:
        if category == self._reading.style.start:
            return "it was chosen as the start symbol by the option start=. Change that option first"
        return ""

    def _in_source(self, source: Source, name: str) -> Iterator[tuple[Span, Role]]:
        text, spelt = source.file.text, re.escape(name).replace("_", r"[_\s]+")
        if source.start and source.start[0] == name and (found := re.compile(spelt).search(text, source.start[1])):
            yield found.span(), "start"
        for statement in with_pauses(source.statements):
            with contextlib.suppress(Mistake):
                yield from self._in_statement(source, statement, name)
        for found in re.finditer(_REPEATS.format(spelt), text, re.MULTILINE):
            span = found.span(found.lastindex or 0)
            if not (source.masked[slice(*span)].strip() or any(a <= span[0] < b for a, b in source.comments)):
                yield span, "use"

    def _in_statement(self, source: Source, statement: Statement, name: str) -> Iterator[tuple[Span, Role]]:
        mother = self._reading.mother(source, statement)
        yield from self._in_category(source, mother, statement.mother, name, "definition")
        for kind, value, start, end in self._reading.lexemes(source, statement):
            if kind == "name":
                yield from self._in_category(source, value, (start, end), name, "use")

    def _in_category(
        self, source: Source, value: str, span: Span, name: str, role: Role
    ) -> Iterator[tuple[Span, Role]]:
        """`value` is the category as NLTK would write it."""
        has_features, (start, end) = self._reading.style.has_features, self._name_span(source, span)
        if (re.split(r"[\[/]", value)[0] if has_features else value) == name:
            slash = source.file.text.find("/", start, end) if has_features and not self._is_prolog else -1
            yield (start, end if slash < 0 else slash), role
        if has_features and not self._is_prolog:  # whose arguments are terms, and no categories
            written = source.file.text[slice(*span)]
            yield from (((span[0] + a, span[0] + b), "feature") for a, b in nested_names(written, name) if a)
