"""Grammars in NLTK's .cfg, .pcfg and .fcfg notation."""

import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field

from workbench.courtesy import giving_way
from workbench.formats.cfg_syntax import (
    ARROW,
    FEATURE_SIGN,
    HEAD,
    Mistake,
    Token,
    is_odd_name,
    read_feature_rules,
    read_rules,
    scan,
)
from workbench.formats.fcfg_syntax import FeatureMistake, features_end, has_features, read_categories
from workbench.formats.text import StrPath, TextFile, clean, read_text, write_atomically
from workbench.formats.treebank import is_treebank_folder, load_treebank
from workbench.formats.treebank_grammar import holds_trees, read_trees, treebank_grammar
from workbench.grammar.features import Features
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.problems import InputError, Problem, refusal

MAX_MISTAKES = 50

_START = re.compile(r"\s*%\s*start\s+([^\s\[]*\[.*?\]\S*?|\S+)\s*(?:#.*)?$")
# To NLTK it is a comment.
_TEMPLATE = re.compile(r"\s*#%\s*template\b(.*)")
_FEATURE_KINDS = ("features", "bundle", "unclosed_features")
_LAST_ARROW = re.compile(rf"\s*{ARROW}$")
# The Penn Treebank has a tag `#`. Any other line that starts with one is a comment.
_POUND_RULE = re.compile(rf"#\s+{ARROW}\s+['\"][#£]['\"]")


@dataclass
class Statement:
    """A rule with its continuation lines, or (without `lhs`) a line that is no rule."""

    lhs: str | None
    first_line: int
    last_line: int
    tokens: list[Token] = field(default_factory=list)
    mother: str = ""  # as written, with any features

    @property
    def has_features(self) -> bool:
        return has_features(self.mother) or any(token.kind in _FEATURE_KINDS for token in self.tokens)

    def rules(self, features: bool | None = None) -> list[Rule]:
        """`A/B` is a plain name, unless the grammar has `features`. If that is not known, the statement decides."""
        if features or (features is None and self.has_features):
            return read_feature_rules(self.mother, self.tokens, self.first_line)
        return read_rules(self.lhs or "", self.tokens, self.first_line)


def load_grammar(path: StrPath, *, encoding: str | None = None) -> Grammar:
    """Read a grammar file, or the rules that a treebank or a folder of them uses.

    Raises InputError with all of its mistakes.
    """
    if is_treebank_folder(path):
        return treebank_grammar(load_treebank(path, encoding=encoding))
    file = read_text(path, encoding)
    return treebank_grammar(read_trees(file)) if holds_trees(file) else read_grammar_file(file)


def loads_grammar(text: str, *, source: str = "grammar") -> Grammar:
    """Read a grammar from its text. `source` names it in messages."""
    return read_grammar_file(TextFile.of(text, source))


def dumps_grammar(grammar: Grammar) -> str:
    """The grammar's text, a rule a line. NLTK reads it, unless it uses what NLTK's notation lacks."""
    start = grammar.start_features.spelt([grammar.start])[0] if grammar.start_features else grammar.start
    templates = (f"#% template {each.all_features.spelt([each.lhs])[0]}" for each in grammar.templates)
    return "".join(f"{line}\n" for line in [f"%start {start}", *templates, *grammar.rules])


def dump_grammar(grammar: Grammar, path: StrPath) -> None:
    """Write a grammar as UTF-8, whole or not at all."""
    write_atomically(path, dumps_grammar(grammar).encode())


def read_grammar_file(file: TextFile) -> Grammar:
    lines = [clean(line) for line in giving_way(file.text.split("\n"))]
    rules: list[Rule] = []
    mistakes = []
    start, start_features, start_line, has_arrows = None, None, 0, False
    odd_names = defined_odd_names(lines)
    features = any_features(lines, odd_names)
    for statement in statements(enumerate(giving_way(lines), 1), odd_names):
        has_arrows = has_arrows or statement.lhs is not None
        line = lines[statement.first_line - 1]
        try:
            if statement.lhs is not None:
                rules += statement.rules(features)
            elif directive := _START.match(line):
                start_line = statement.first_line
                start, start_features = _read_start(directive[1], start_line) if features else (directive[1], None)
            else:
                raise Mistake(statement.first_line, _why_no_rule(line))
        except Mistake as mistake:
            mistakes.append(Problem(file.source, mistake.line, mistake.cause))
    if not has_arrows and len(mistakes) != 1:
        cause = "no line has an arrow. Is it the corpus? The grammar comes first" if mistakes else "it is empty"
        raise refusal(file.source, f"the file holds no rules: {cause}", mistakes[0].line if mistakes else 1)
    templates = list(_templates(lines if features else [], file.source, mistakes))
    if mistakes:
        raise InputError(_shortened(mistakes))
    warnings = [*file.warnings, *_empty_words(rules, file.source)]
    return Grammar(
        rules,
        start,
        source=file.source,
        start_line=start_line,
        start_features=start_features,
        warnings=warnings,
        templates=templates,
    )


def any_features(lines: Iterable[str], odd_names: Container[str] = ()) -> bool:
    """Whether these are the lines of a feature grammar."""
    suspects = (line for line in lines if ("[" in line or "/?" in line) and FEATURE_SIGN.search(line))
    return any(found.has_features for line in suspects for found in statements([(0, line)], odd_names))


def read_template(text: str, line: int = 0) -> Rule:
    """One category, as a rule with nothing on its right. Raises Mistake."""
    rules = read_feature_rules("S", [token for token in scan(text, line) if token.kind != "comment"], line)
    if len(rules) != 1 or len(rules[0].rhs) != 1 or not isinstance(name := rules[0].rhs[0], str):
        raise Mistake(line, "a template is one category, such as V[FRAME=trans]")
    return Rule(name, (), line=line, features=rules[0].all_features.select(1))


def _templates(lines: list[str], source: str, mistakes: list[Problem]) -> Iterator[Rule]:
    for number, line in enumerate(lines, 1):
        if directive := _TEMPLATE.match(line):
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
    """The rules on one typed line, for a grammar with or without `features`. Raises Mistake."""
    found = list(statements([(1, clean(text))], odd_names))
    if not found or found[0].lhs is None:
        raise Mistake(1, _why_no_rule(text) if found else "there is no rule here")
    return found[0].rules(features or None)


def defined_odd_names(lines: Iterable[str]) -> set[str]:
    heads = (HEAD.match(line) for line in giving_way(lines) if not _is_comment(line))
    return {name for head in heads if head and is_odd_name(name := head[1] or head[2]) and "[" not in name}


def statements(lines: Iterable[tuple[int, str]], odd_names: Container[str]) -> Iterator[Statement]:
    """Group numbered lines. A rule goes on after a backslash, and on a line that starts with `|`."""
    current: Statement | None = None
    continued = False
    for number, last, line in _whole_brackets(lines):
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
            current.mother = _mother(head) if head else ""
        tokens = [t for t in scan(line, number, head.end() if head else 0, odd_names) if t.kind != "comment"]
        continued = bool(tokens) and tokens[-1].kind == "continuation"
        current.tokens += tokens[:-1] if continued else tokens
        current.last_line = last
    if current:
        yield current


def _mother(head: re.Match[str]) -> str:
    return _LAST_ARROW.sub("", head[0]).strip() if has_features(head[0]) else head[1] or head[2]


def _whole_brackets(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, int, str]]:
    """Each line's first and last number, and its text. A backslash inside features joins the next line on."""
    remaining = iter(lines)
    for first, text in remaining:
        last = first
        while "[" in text and text.rstrip().endswith("\\") and _breaks_off(text) and (more := next(remaining, None)):
            last, text = more[0], f"{text.rstrip()[:-1]} {more[1].strip()}"
        yield first, last, text


def _breaks_off(text: str) -> bool:
    """Whether a line ends inside features, or between a mother's features and its arrow."""
    kinds = [token.kind for token in scan(text, 0)]
    return "unclosed_features" in kinds or kinds in (["name", "features", "continuation"], ["bundle", "continuation"])


def _is_comment(line: str) -> bool:
    stripped = line.lstrip()
    return stripped.startswith("#") and not _POUND_RULE.match(stripped)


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
