"""Short labels for features and rules."""

import re
from collections.abc import Iterator

from workbench.acquisition.constants import JOINT_KINDS
from workbench.acquisition.hypotheses import Hypothesis
from workbench.grammar.features.matrix import Matrix, matrix_of
from workbench.grammar.features.text import BUNDLE
from workbench.grammar.rules import Rule, renamed, shown_name
from workbench.grammar.wording import PLAIN_WORDING, Wording

_ROOM = 48  # for the features of all of a rule's categories
_MOTHER = re.compile(r".*?(?:[→=:]|->) ")


def folded(matrix: Matrix, room: int, variables: bool = False) -> str:
    """Abbreviate features to the values that fit, in brackets."""
    texts = [text for text in _plain_values(matrix) if variables or not text.startswith("?")]
    shown: list[str] = []
    for text in texts:
        if len(" ".join([*shown, text])) <= room:
            shown.append(text)
    return f"[{' '.join(shown + ['…'] * (len(shown) < len(texts) or not shown))}]"


def rule_label(rule: Rule, longest: int = 0, wording: Wording = PLAIN_WORDING) -> str:
    """A rule's text for a list. Beyond `longest`, features are abbreviated, to keep the daughters in sight."""
    if len(text := wording.show(rule)) <= longest or rule.features is None or text != PLAIN_WORDING.show(rule):
        return text
    parts = [rule.features.select(position) for position in range(len(rule.categories))]
    room = _ROOM // max(sum(not part.is_blank for part in parts), 2)
    names = (
        name if part.is_blank else name.removeprefix(BUNDLE) + folded(matrix_of(part), room, variables=True)
        for name, part in zip(rule.categories, parts, strict=True)
    )
    return " ".join([next(names), "→", *map(str, renamed(rule.rhs, names))])


def mother_label(rule: Rule) -> str:
    """A rule's left side, with its features."""
    return rule_label(rule).partition(" → ")[0] if rule.features else shown_name(rule.lhs) or rule.lhs


def hypothesis_label(hypothesis: Hypothesis, longest: int = 0) -> str:
    """A hypothesis's first rule. Skip words, and a new category's rules, tell it from its rivals only together."""
    if hypothesis.edit in JOINT_KINDS:
        return ";  ".join(rule_label(edit.rule, longest, hypothesis.wording) for edit in hypothesis.edits)
    others = [edit.rule for edit in hypothesis.edits[1:]] if hypothesis.edit == "skip" else []
    words = (label_among_peers(rule, hypothesis.wording) for rule in others if rule.lhs == hypothesis.rule.lhs)
    return ", ".join([rule_label(hypothesis.rule, longest, hypothesis.wording), *words])


def label_among_peers(rule: Rule, wording: Wording = PLAIN_WORDING) -> str:
    """A rule's text for a list of one category's rules, which need not repeat its name."""
    return without_mother(rule_label(rule, 0, wording), rule)


def without_mother(text: str, rule: Rule) -> str:
    """Take the name of a rule's category off its label. Any features of that category stay."""
    if " → " in text or text.endswith(" →"):
        return text.removeprefix(shown_name(rule.lhs)).lstrip()
    return text[mother_length(text) :]


def mother_length(text: str) -> int:
    """How many characters of a shown rule come before its right side, in whichever notation."""
    return mother.end() if (mother := _MOTHER.match(text)) else 0


def _plain_values(matrix: Matrix) -> Iterator[str]:
    """List the values of some features. A symbol or a variable stands without its feature's name."""
    for name, value in matrix.rows:
        if name == "slash":
            yield f"/{value.caption if isinstance(value, Matrix) else value}"
        elif isinstance(value, Matrix):
            yield from _plain_values(value)
        elif value in ("+", "-"):
            yield value + name
        else:
            yield value if value[0].isalpha() or value[0] == "?" else f"{name}={value}"
