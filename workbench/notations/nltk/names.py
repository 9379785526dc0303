"""The names of categories in NLTK's notation, those within features included."""

import re
from collections.abc import Iterable, Iterator, Sequence

from workbench.execution.pauses import with_pauses
from workbench.files.text import TextFile
from workbench.grammar.features.terms import EXPRESSION, QUOTED
from workbench.notations.names import Mention, Names, Role
from workbench.notations.nltk.document import (
    START,
    Document,
    Statement,
    any_features,
    defined_odd_names,
    is_comment,
    statements,
)
from workbench.notations.nltk.reading import TEMPLATE
from workbench.notations.nltk.syntax import Token, scan

# A name follows a slash, or stands before brackets, or is given as a type. Strings and expressions are passed over.
_NESTED = re.compile(
    rf"""\*(?:type|slash)\*\s*=\s*['"]?([\w-]+) | {QUOTED} | {EXPRESSION}
    | /\s*(?:\(\d+\)\s*)?([\w-]+) | (?<![\w?-])([\w-]+)(?=\[)""",
    re.VERBOSE,
)
_SLASHED = re.compile(r"[\w-]+(?=(?:/[\w-]+)+$)")
_PLAIN, _WITH_FEATURES = re.compile(r"[\w/][\w/^<>-]*"), re.compile(r"\w[\w-]*")


def nested_names(features: str, name: str) -> Iterator[tuple[int, int]]:
    """Yield where the text of some features has a category's name, as in `/NP` or `[ARG=NP[]]`."""
    for found in _NESTED.finditer(features):
        if found.lastindex and found[found.lastindex] == name:
            yield found.span(found.lastindex)


class NltkNames(Names):
    advice = "letters, digits, _ and -"

    def __init__(self, files: Sequence[TextFile]) -> None:
        self._documents = [Document(file) for file in files]
        lines = [line for document in self._documents for line in document.cleaned]
        self._odd_names = defined_odd_names(lines)
        self._has_features = any_features(with_pauses(lines), self._odd_names)

    def allows(self, stem: str) -> bool:
        """A file with names such as N' is beyond NLTK already, and may have more of them."""
        return bool(self._odd_names or (_WITH_FEATURES if self._has_features else _PLAIN).fullmatch(stem))

    def mentions(self, category: str) -> list[Mention]:
        return [mention for document in self._documents for mention in self._in_document(document, category)]

    def _in_document(self, document: Document, name: str) -> Iterator[Mention]:
        for lines in _runs_with(name, document.cleaned):
            for statement in statements(lines, self._odd_names):
                for role, line, start, end in self._in_statement(statement, document.cleaned, name):
                    yield Mention(document.place(statement, line, start, line, end), role)
            for number, text in lines if self._has_features else ():
                template = TEMPLATE.match(text)
                tokens = scan(text, number, template.start(1)) if template else ()
                for role, _, start, end in self._in_tokens(tokens, name, "use"):
                    yield Mention(document.place(Statement(None, number, number), number, start, number, end), role)

    def _in_statement(self, statement: Statement, lines: list[str], name: str) -> Iterator[tuple[Role, int, int, int]]:
        number, text = statement.first_line, lines[statement.first_line - 1]
        if statement.lhs is not None:
            yield from self._in_category(statement.mother, number, len(text) - len(text.lstrip()), name, "definition")
            yield from self._in_tokens(statement.tokens, name, "use")
        elif start := START.match(text):
            yield from self._in_category(start[1], number, start.start(1), name, "start")

    def _in_category(
        self, text: str, line: int, column: int, name: str, role: Role
    ) -> Iterator[tuple[Role, int, int, int]]:
        """Look at a mother or the start symbol, which is all one name unless it has features."""
        if text == name:
            yield role, line, column, column + len(name)
        elif self._has_features:
            yield from self._in_tokens(scan(" " * column + text, line, 0, self._odd_names), name, role)

    def _in_tokens(self, tokens: Iterable[Token], name: str, role: Role) -> Iterator[tuple[Role, int, int, int]]:
        for kind, text, line, start, _ in tokens:
            slashed = _SLASHED.match(text) if kind == "name" and self._has_features else None
            if kind == "name" and (slashed[0] if slashed else text) == name:
                yield role, line, start, start + len(name)
            if slashed or kind in ("features", "bundle"):
                yield from (("feature", line, start + first, start + last) for first, last in nested_names(text, name))


def _runs_with(name: str, lines: Sequence[str]) -> Iterator[list[tuple[int, str]]]:
    """Yield the numbered lines of the statements that may have a name. Scanning all others would take seconds."""
    run: list[tuple[int, str]] = []
    is_open = has_name = False
    for number, line in enumerate(with_pauses(lines), 1):
        if line.strip() and not is_comment(line):
            if not (is_open or line.lstrip().startswith("|")):
                yield from [run] * has_name
                run, has_name = [], False
            is_open = "\\" in line
        run.append((number, line))
        has_name = has_name or name in line
    yield from [run] * has_name
