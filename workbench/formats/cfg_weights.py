"""Writing probabilities into a grammar's text, and leaving its comments and order as they are."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from workbench.formats.cfg import Statement, any_features, defined_odd_names, statements
from workbench.formats.cfg_syntax import HEAD, Token, whole_categories
from workbench.formats.text import clean
from workbench.grammar.rules import Rule, plain_decimal, renamed

_Edit = tuple[int, int, int, str]  # a line, a range of it, and what to put there


def with_weights(text: str, weighted: Iterable[Rule]) -> str:
    """The text with the weights of these rules. A rule that stands there twice shares its weight out."""
    new = {rule: rule for rule in weighted}
    lines = text.split("\n")
    cleaned = [clean(line) for line in lines]
    found = [s for s in statements(enumerate(cleaned, 1), defined_odd_names(cleaned)) if s.lhs is not None]
    features = any_features(cleaned, defined_odd_names(cleaned))
    written = [pair for s in found for pair in zip(s.rules(features), _alternatives(s, cleaned), strict=True)]
    copies = Counter(rule for rule, _ in written)
    edits: defaultdict[int, list[tuple[int, int, str]]] = defaultdict(list)
    for rule, tokens in written:
        if rule in new:
            share = replace(new[rule], weight=(new[rule].weight or 0) / copies[rule])
            for edit in _edits(share, tokens):
                edits[edit[0]].append(edit[1:])
    for number, changes in edits.items():
        line, pieces, position = cleaned[number - 1], [], 0
        for start, end, insert in sorted(changes):
            pieces += [line[position:start], insert]
            position = end
        lines[number - 1] = "".join([*pieces, line[position:]])
    return "\n".join(lines)


def _alternatives(statement: Statement, lines: list[str]) -> list[list[Token]]:
    """Each alternative's tokens, after the arrow or bar that opens it."""
    head = HEAD.match(lines[statement.first_line - 1])
    assert head
    found, depth = [[Token("arrow", "", statement.first_line, head.end())]], 0
    for token in statement.tokens:
        is_operator = token.kind == "operator"
        depth += is_operator * ((token.text == "(") - (token.text == ")"))
        if is_operator and token.text == "|" and not depth:
            found.append([])
        found[-1].append(token)
    return found


def _right_side(rule: Rule, tokens: list[Token]) -> str:
    """Its categories keep their spelling, since the mother on the line shares their variables and tags."""
    written = (token.text for token in whole_categories(tokens) if token.kind == "name")
    return " ".join(map(str, renamed(rule.rhs, written)))


def _edits(rule: Rule, tokens: list[Token]) -> Iterator[_Edit]:
    def end(token: Token) -> int:
        return token.start + len(token.text)

    weight = f"[{plain_decimal(rule.weight or 0)}]"
    if rule.is_pattern:  # it has probabilities inside too, so it is spelt anew
        for line in dict.fromkeys(token.line for token in tokens[1:]):
            here = [token for token in tokens[1:] if token.line == line]
            text = f"{_right_side(rule, tokens)} {weight}" if line == tokens[1].line else ""
            yield line, here[0].start, end(here[-1]), text
    elif old := next((token for token in tokens if token.kind == "weight"), None):
        yield old.line, old.start, end(old), weight
    else:
        yield tokens[-1].line, end(tokens[-1]), end(tokens[-1]), f" {weight}"
