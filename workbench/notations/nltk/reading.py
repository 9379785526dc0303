"""Reading a grammar from its files, with every mistake in them."""

import re
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from workbench.execution.pauses import with_pauses
from workbench.files.text import TextFile, clean
from workbench.grammar.features.structures import Features
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.notations.nltk.document import START, Document, any_features, defined_odd_names, statements
from workbench.notations.nltk.feature_syntax import FeatureMistake, features_end, read_categories
from workbench.notations.nltk.syntax import ARROW, Head, Mistake, read_feature_rules, scan
from workbench.problems import InputError, Problem, refusal

MAX_MISTAKES = 50

# To NLTK it is a comment.
TEMPLATE = re.compile(r"\s*#%\s*template\b(.*)")


class _Start(NamedTuple):
    name: str | None = None
    features: Features | None = None
    source: str = ""
    line: int = 0


def read_grammar(files: Sequence[TextFile]) -> Grammar:
    """Read the files as if they were one. Raises InputError with all their mistakes."""
    documents = [Document(file) for file in files]
    reader = _Reader([line for document in documents for line in document.cleaned])
    for document in documents:
        reader.read(document)
    if reader.mistakes:
        raise InputError(shortened(reader.mistakes))
    if not reader.rules and not reader.start.name:
        raise refusal(files[0].source, "the file holds no rules: it is empty")
    return Grammar(
        reader.rules,
        reader.start.name,
        source=files[0].source,
        start_line=reader.start.line,
        start_source=reader.start.source,
        start_features=reader.start.features,
        warnings=[*(warning for file in files for warning in file.warnings), *_empty_words(reader.rules)],
        templates=reader.templates,
    )


class _Reader:
    """Gathers rules file by file. How a name is read depends on the lines of all files."""

    def __init__(self, lines: list[str]) -> None:
        self._odd_names = defined_odd_names(lines)
        self._features = any_features(lines, self._odd_names)
        self.rules: list[Rule] = []
        self.templates: list[Rule] = []
        self.mistakes: list[Problem] = []
        self.start = _Start()

    def read(self, document: Document) -> None:
        lines, mistakes, has_arrows = document.cleaned, [], False
        for statement in statements(enumerate(with_pauses(lines), 1), self._odd_names):
            has_arrows = has_arrows or statement.lhs is not None
            try:
                if statement.lhs is not None:
                    self.rules += document.rules(statement, self._features)
                else:
                    self._read_directive(lines[statement.first_line - 1], document.source, statement.first_line)
            except Mistake as mistake:
                mistakes.append(Problem(document.source, mistake.line, mistake.cause))
        if not has_arrows and len(mistakes) > 1 and not re.search(ARROW, "\n".join(lines)):
            cause = "no line has an arrow. Is it the corpus? The grammar comes first"
            raise refusal(document.source, f"the file holds no rules: {cause}", mistakes[0].line)
        self.templates += _templates(lines if self._features else [], document.source, mistakes)
        self.mistakes += mistakes

    def _read_directive(self, text: str, source: str, line: int) -> None:
        if not (directive := START.match(text)):
            raise Mistake(line, _why_no_rule(text))
        name, features = _read_start(directive[1], line) if self._features else (directive[1], None)
        if self.start.source not in ("", source) and (name, features) != self.start[:2]:
            raise Mistake(line, f"the start symbol is {self.start.name} already, by {self.start.source}")
        self.start = _Start(name, features, source, line)


def read_template(text: str, line: int = 0) -> Rule:
    """Read one category, as a rule with nothing on its right. Raises Mistake."""
    rules = read_feature_rules(Head("S", "", line, 0), [token for token in scan(text, line) if token.kind != "comment"])
    if len(rules) != 1 or len(rules[0].rhs) != 1 or not isinstance(name := rules[0].rhs[0], str):
        raise Mistake(line, "a template is one category, such as V[FRAME=trans]")
    return Rule(name, (), line=line, features=rules[0].all_features.select(1))


def _templates(lines: list[str], source: str, mistakes: list[Problem]) -> Iterator[Rule]:
    for number, line in enumerate(lines, 1):
        if directive := TEMPLATE.match(line):
            try:
                yield read_template(directive[1], number)
            except Mistake as mistake:
                mistakes.append(Problem(source, number, mistake.cause))


def _read_start(text: str, line: int) -> tuple[str, Features | None]:
    try:
        (name,), features = read_categories((text,))
    except FeatureMistake as mistake:
        raise Mistake(line, str(mistake)) from None
    return name, features


def read_rule_line(text: str, odd_names: Container[str] = (), features: bool = False) -> list[Rule]:
    """Read the rules on one typed line, for a grammar with or without `features`. Raises Mistake."""
    found = list(statements([(1, clean(text))], odd_names))
    if not found or found[0].lhs is None:
        raise Mistake(1, _why_no_rule(text) if found else "there is no rule here")
    return found[0].rules(features or None)


def _why_no_rule(line: str) -> str:
    first = line.split()[0]
    if first.startswith("%"):
        return "the only directive is '%start', followed by one category"
    if first.startswith("|"):
        return "'|' continues a rule, but none stands before it"
    if "[" in first and features_end(line, line.index("[")) is None:
        return f"a '[' is never closed in {line.strip()[:30]}"
    if arrow := re.search(ARROW, line):
        left = line[: arrow.start()].strip()
        if re.fullmatch(r"\S+\s+\[.*\]", left):
            return f"features must follow {first} without a space"
        return f"the left side must be one category, not '{left}'" if left else "the left side is missing"
    return f"expected '->' after {first[:40]}"


def shortened(mistakes: list[Problem]) -> list[Problem]:
    """Keep the first mistakes, and count the rest."""
    if len(mistakes) <= MAX_MISTAKES + 1:
        return mistakes
    rest = mistakes[MAX_MISTAKES:]
    return [
        *mistakes[:MAX_MISTAKES],
        Problem(rest[0].source, rest[0].line, f"{len(rest)} more mistakes follow"),
    ]


def _empty_words(rules: list[Rule]) -> Iterator[Problem]:
    for rule in rules:
        if rule.word == "":
            message = "'' is a word that no sentence holds. For an empty rule, leave the alternative blank"
            yield Problem(rule.source, rule.line, message, "warning")
