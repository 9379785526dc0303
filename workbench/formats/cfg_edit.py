"""Adding a rule to a grammar's text, and leaving every other line as it is.

This reads only the lines of the rule's own category, so it is quick on a large file, and works while
other lines hold mistakes.
"""

import contextlib
import math
import re
from collections.abc import Iterator
from dataclasses import replace

from workbench.formats.cfg import Statement, any_features, defined_odd_names, statements
from workbench.formats.cfg_syntax import HEAD, Mistake
from workbench.formats.text import clean
from workbench.grammar.features_text import BUNDLE
from workbench.grammar.grammar import SUM_TOLERANCE, Grammar
from workbench.grammar.rules import Rule

_PLAIN_ENTRY = re.compile(
    r"""[ \t]*(\w+) +-> +(?:'([^'\\\s]+)'|"([^"\\\s]+)")(?: +\[([0-9]{1,20}(?:\.[0-9]+)?)\])? *"""
)


def new_weight(weights: list[float | None], weighted_grammar: bool) -> float | None:
    """The weight to write for a rule that joins a category with these weights.

    The old lines stay as they are, so in a proper PCFG the sum passes 1, and reading scales it back. The
    new weight shrinks with the room left in NLTK's tolerance, so that NLTK always reads the file.
    """
    given = [weight for weight in weights if weight is not None]
    if not weights or len(given) < len(weights):
        return 1.0 if weighted_grammar and not weights else None
    total = math.fsum(given)
    if abs(total - 1) >= SUM_TOLERANCE:
        return min((weight for weight in given if weight > 0), default=1.0)
    room = min(1 + SUM_TOLERANCE - total, SUM_TOLERANCE)
    return float(f"{min(room * room / (2 * SUM_TOLERANCE), 1 / (len(weights) + 1)):.2g}")


def weights_for_new_rules(grammar: Grammar) -> dict[str, float | None]:
    """`new_weight` for each category."""
    return {
        category: new_weight([rule.weight for rule in grammar.rules_for(category)], grammar.is_weighted)
        for category in grammar.categories
    }


def add_rule(text: str, rule: Rule) -> tuple[str, Rule] | None:
    """The text with one more line beside the rule's relatives, and the rule as written there.

    None if the text has the rule already.
    """
    lines = text.split("\n")
    features = rule.features is not None or any_features(clean(line) for line in lines if "[" in line or "/" in line)
    start = "[" if rule.lhs == BUNDLE else rule.lhs
    near = [index for index, line in enumerate(lines) if start in line or not line.isascii()]
    passed = _other_words(rule, lines, near)
    near = [index for index in near if index not in passed and clean(lines[index]).lstrip().startswith((start, "("))]
    relatives = list(_statements_of(rule.lhs, lines, near, features))
    rules = [(statement, old) for statement in relatives for old in _rules_of(statement, features)]
    if any(old == rule for _, old in rules):
        return None
    if rule.weight is None:
        weighted = not rules and _is_weighted(lines)
        rule = replace(rule, weight=new_weight([*passed.values(), *(old.weight for _, old in rules)], weighted))
    alike = [statement for statement, old in rules if (old.word is None) == (rule.word is None)]
    index, indent = _place(lines, next(reversed(alike or relatives), None))
    if index and lines[index - 1].rstrip().endswith("\\"):  # a dangling backslash would swallow the new line
        lines.insert(index, "")
        index += 1
    lines.insert(index, indent + str(rule))
    return "\n".join(lines), replace(rule, line=index + 1)


def _other_words(rule: Rule, lines: list[str], indexes: list[int]) -> dict[int, float | None]:
    """By index, the weights of the category's plain entries that need no more reading: a lexicon has very many."""
    weights, word, lhs = {}, rule.word, rule.lhs
    for index in indexes:
        entry = (
            index + 1 < len(lines) and lines[index + 1][:1].isalpha() and _PLAIN_ENTRY.fullmatch(clean(lines[index]))
        )
        if entry and entry[1] == lhs and (entry[2] or entry[3]) != word:
            weights[index] = float(entry[4]) if entry[4] else None
    if weights:
        weights.popitem()  # a new word may go after it
    return weights


def _statements_of(category: str, lines: list[str], indexes: list[int], features: bool) -> Iterator[Statement]:
    for index in indexes:
        line = lines[index]
        head = HEAD.match(clean(line))
        if head and category in (head[1] or head[2], features and _bare_name(head[1] or head[2])):
            following = ((number + 1, clean(lines[number])) for number in range(index, len(lines)))
            for statement in statements(following, defined_odd_names([line])):
                yield statement
                break


def _bare_name(mother: str) -> str:
    return BUNDLE if mother.startswith("[") else mother.partition("/")[0]


def _is_weighted(lines: list[str]) -> bool:
    candidates = ((0, line) for line in lines if "[" in line)
    return any(token.kind == "weight" for found in statements(candidates, ()) for token in found.tokens)


def _rules_of(statement: Statement, features: bool) -> list[Rule]:
    with contextlib.suppress(Mistake):
        return statement.rules(features)
    return []


def _place(lines: list[str], relative: Statement | None) -> tuple[int, str]:
    """The new line's index and indentation."""
    index = relative.last_line if relative else len(lines) - (lines[-1] == "")
    first = lines[relative.first_line - 1] if relative else ""
    indent = first[: len(first) - len(first.lstrip())]
    if relative and index == len(lines):  # adding after a line without a line end would change that line too
        index = relative.first_line - 1
    return index, indent
