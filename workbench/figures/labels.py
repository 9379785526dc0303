"""Features in few characters."""

from collections.abc import Iterator

from workbench.grammar.features_matrix import Matrix, matrix_of
from workbench.grammar.features_text import BUNDLE
from workbench.grammar.rules import Rule, renamed

_ROOM = 48  # for the features of all of a rule's categories


def folded(matrix: Matrix, room: int, variables: bool = False) -> str:
    """The values that fit, in brackets."""
    texts = [text for text in _plain_values(matrix) if variables or not text.startswith("?")]
    shown: list[str] = []
    for text in texts:
        if len(" ".join([*shown, text])) <= room:
            shown.append(text)
    return f"[{' '.join(shown + ['…'] * (len(shown) < len(texts) or not shown))}]"


def rule_label(rule: Rule, longest: int = 0) -> str:
    """For a list. Beyond `longest`, features are folded, or they would push the daughters out of sight."""
    if len(text := rule.notation("→")) <= longest or rule.features is None:
        return text
    parts = [rule.features.select(position) for position in range(len(rule.categories))]
    room = _ROOM // max(sum(not part.is_blank for part in parts), 2)
    names = (
        name if part.is_blank else name.removeprefix(BUNDLE) + folded(matrix_of(part), room, variables=True)
        for name, part in zip(rule.categories, parts, strict=True)
    )
    return " ".join([next(names), "→", *map(str, renamed(rule.rhs, names))])


def label_among_peers(rule: Rule) -> str:
    """For a list of one category's rules, which need not repeat its name."""
    return rule_label(rule).removeprefix(rule.lhs).lstrip()


def _plain_values(matrix: Matrix) -> Iterator[str]:
    """A symbol or a variable stands without its feature."""
    for name, value in matrix.rows:
        if name == "slash":
            yield f"/{value.caption if isinstance(value, Matrix) else value}"
        elif isinstance(value, Matrix):
            yield from _plain_values(value)
        elif value in ("+", "-"):
            yield value + name
        else:
            yield value if value[0].isalpha() or value[0] == "?" else f"{name}={value}"
