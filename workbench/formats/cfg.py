"""Grammars in NLTK's .cfg and .pcfg notation."""

import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field

from workbench.formats.cfg_syntax import ARROW, HEAD, Mistake, Token, is_odd_name, read_rules, scan
from workbench.formats.text import StrPath, TextFile, clean, read_text, write_atomically
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.problems import InputError, Problem, refusal

MAX_MISTAKES = 50

_START = re.compile(r"\s*%\s*start\s+(\S+)\s*(?:#.*)?$")
# The Penn Treebank has a tag `#`. Any other line that starts with one is a comment.
_POUND_RULE = re.compile(rf"#\s+{ARROW}\s+['\"][#£]['\"]")


@dataclass
class Statement:
    """A rule with its continuation lines, or (without `lhs`) a line that is no rule."""

    lhs: str | None
    first_line: int
    last_line: int
    tokens: list[Token] = field(default_factory=list)

    def rules(self) -> list[Rule]:
        return read_rules(self.lhs or "", self.tokens, self.first_line)


def load_grammar(path: StrPath, *, encoding: str | None = None) -> Grammar:
    """Read a grammar file. Raises InputError with all of its mistakes."""
    return read_grammar_file(read_text(path, encoding))


def loads_grammar(text: str, *, source: str = "grammar") -> Grammar:
    """Read a grammar from its text. `source` names it in messages."""
    return read_grammar_file(TextFile.of(text, source))


def dumps_grammar(grammar: Grammar) -> str:
    """The grammar's text, a rule a line. NLTK reads it, unless it uses what NLTK's notation lacks."""
    return "".join(f"{line}\n" for line in [f"%start {grammar.start}", *grammar.rules])


def dump_grammar(grammar: Grammar, path: StrPath) -> None:
    """Write a grammar as UTF-8, whole or not at all."""
    write_atomically(path, dumps_grammar(grammar).encode())


def read_grammar_file(file: TextFile) -> Grammar:
    lines = [clean(line) for line in file.text.split("\n")]
    rules: list[Rule] = []
    mistakes = []
    start, start_line, has_arrows = None, 0, False
    for statement in statements(enumerate(lines, 1), defined_odd_names(lines)):
        has_arrows = has_arrows or statement.lhs is not None
        line = lines[statement.first_line - 1]
        try:
            if statement.lhs is not None:
                rules += statement.rules()
            elif directive := _START.match(line):
                start, start_line = directive[1], statement.first_line
            else:
                raise Mistake(statement.first_line, _why_no_rule(line))
        except Mistake as mistake:
            mistakes.append(Problem(file.source, mistake.line, mistake.cause))
    if not has_arrows and len(mistakes) != 1:
        cause = "no line has an arrow. Is it the corpus? The grammar comes first" if mistakes else "it is empty"
        raise refusal(file.source, f"the file holds no rules: {cause}", mistakes[0].line if mistakes else 1)
    if mistakes:
        raise InputError(_shortened(mistakes))
    warnings = [*file.warnings, *_empty_words(rules, file.source)]
    return Grammar(rules, start, source=file.source, start_line=start_line, warnings=warnings)


def read_rule_line(text: str, odd_names: Container[str] = ()) -> list[Rule]:
    """The rules on one typed line. Raises Mistake."""
    found = list(statements([(1, clean(text))], odd_names))
    if not found or found[0].lhs is None:
        raise Mistake(1, _why_no_rule(text) if found else "there is no rule here")
    return found[0].rules()


def defined_odd_names(lines: Iterable[str]) -> set[str]:
    heads = (HEAD.match(line) for line in lines if not _is_comment(line))
    return {name for head in heads if head and is_odd_name(name := head[1] or head[2])}


def statements(lines: Iterable[tuple[int, str]], odd_names: Container[str]) -> Iterator[Statement]:
    """Group numbered lines. A rule goes on after a backslash, and on a line that starts with `|`."""
    current: Statement | None = None
    continued = False
    for number, line in lines:
        stripped = line.lstrip()
        if not stripped or _is_comment(stripped):
            continued = continued and bool(stripped)
            continue
        goes_on = current is not None and current.lhs is not None and (continued or stripped[0] == "|")
        head = None if goes_on or _START.match(line) else HEAD.match(line)
        if current is None or not goes_on:
            if current:
                yield current
            current = Statement(head and (head[1] or head[2]), number, number)
        tokens = [t for t in scan(line, number, head.end() if head else 0, odd_names) if t.kind != "comment"]
        continued = bool(tokens) and tokens[-1].kind == "continuation"
        current.tokens += tokens[:-1] if continued else tokens
        current.last_line = number
    if current:
        yield current


def _is_comment(line: str) -> bool:
    stripped = line.lstrip()
    return stripped.startswith("#") and not _POUND_RULE.match(stripped)


def _why_no_rule(line: str) -> str:
    first = line.split()[0]
    if first.startswith("%"):
        return "the only directive is '%start', followed by one category"
    if first.startswith("|"):
        return "'|' continues a rule, but none stands before it"
    if arrow := re.search(ARROW, line):
        left = line[: arrow.start()].strip()
        if "[" in left:
            return f"{left} has features, and only context-free grammars can be read"
        return f"the left side must be one category, not '{left}'" if left else "the left side is missing"
    return f"expected '->' after {first[:40]}"


def _shortened(mistakes: list[Problem]) -> list[Problem]:
    if len(mistakes) <= MAX_MISTAKES + 1:
        return mistakes
    rest = mistakes[MAX_MISTAKES:]
    return [
        *mistakes[:MAX_MISTAKES],
        Problem(rest[0].source, rest[0].line, f"{len(rest)} more mistakes follow"),
    ]


def _empty_words(rules: list[Rule], source: str) -> Iterator[Problem]:
    for rule in rules:
        if rule.word == "":
            message = "'' is a word that no sentence holds. For an empty rule, leave the alternative blank"
            yield Problem(source, rule.line, message, "warning")
