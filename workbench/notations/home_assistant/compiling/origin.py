"""What a rule remembers of the template that it was made from."""

from dataclasses import dataclass, replace

from workbench.grammar.rules import Element, Rule, shown_name
from workbench.notations.home_assistant.compiling.conversion import Side
from workbench.notations.home_assistant.compiling.scopes import Scope, tree_of
from workbench.notations.home_assistant.loading.lists import SlotList, Value
from workbench.notations.home_assistant.matching.spoken import closed_up, plain
from workbench.notations.home_assistant.syntax.documents import Scalar
from workbench.notations.home_assistant.syntax.templates import Choice, Part, Series, Space, Text, is_template

TextChange = tuple[int, int, str]  # a stretch of a template, and its new text


@dataclass(frozen=True, eq=False)
class Source:
    """A template, an expansion rule or a list's value, as one category uses it.

    `left` and `right` say whether a character touches it there.
    """

    lhs: str
    scalar: Scalar
    scope: Scope
    filters: tuple[tuple[str, str], ...] = ()
    left: bool = False
    right: bool = False
    is_plain: bool = False  # a value that is never a template

    @property
    def is_rule(self) -> bool:
        return self.lhs.startswith("<")

    @property
    def is_value(self) -> bool:
        return self.lhs.startswith("{")

    def with_text(self, text: str) -> "Source":
        return replace(self, scalar=replace(self.scalar, text=text))

    def part(self) -> Part:
        """Return the matches of its text that the category has."""
        scalar, scope = self.scalar, self.scope
        if self.is_rule:
            return scope.filtered(tree_of(scalar), self.filters)
        if self.is_value:
            return (
                _plain_value(scalar.text, scope) if self.is_plain or not is_template(scalar.text) else tree_of(scalar)
            )
        part = scope.template(scalar)
        return _with_loose_end(part, scope) if scope.language.is_unspaced and isinstance(part, Series) else part


def _plain_value(text: str, scope: Scope) -> Part:
    words = (closed_up(plain(text)) if scope.language.is_unspaced else plain(text)).split()
    parts = [part for word in words for part in (Space(0, len(text)), Text(0, len(text), word))][1:]
    return Series(0, len(text), tuple(parts)) if words else Choice(0, len(text), ())


def _with_loose_end(part: Series, scope: Scope) -> Part:
    """At the end of a sentence, hassil lets a space go that is no word's own."""
    items = part.items
    for at in range(len(items) - 2, 0, -1):
        if isinstance(items[at], Space) and not isinstance(items[at - 1], Text):
            if None not in scope.shapes_of_series(items[at + 1 :]):
                break
            rest = Series(items[at].start, part.end, items[at:])
            items = (*items[:at], Choice(rest.start, rest.end, (rest,), True))
    return replace(part, items=items)


@dataclass(frozen=True, eq=False)
class Origin:
    """A rule with the right side `rhs` is shown as `name: text`.

    `side` places its elements in its `source`. A list's rule also has the `values` that say its words.
    A rule that is not in the files yet has no source. If it edits one, `changes` turn the text `before` into `text`.
    If it is a new value, `values` has the one that it should follow, and `out` what its slot gets, unless its words.
    """

    rhs: tuple[Element, ...]
    name: str
    text: str
    source: Source | None = None
    side: Side = ()
    values: tuple[Value, ...] = ()
    slot_list: SlotList | None = None
    before: str | None = None
    changes: tuple[TextChange, ...] = ()
    out: object = None

    @staticmethod
    def of(source: Source, rhs: tuple[Element, ...], side: Side) -> "Origin":
        return Origin(rhs, shown_name(source.lhs), source.scalar.text, source, side)

    def __str__(self) -> str:
        return f"{self.name}: {' '.join(self.text.split())}" + ("" if self.out is None else f" → {self.out}")


def origin_of(rule: Rule | None) -> Origin | None:
    """Return a rule's origin, unless the rule has changed since it got that."""
    return rule.origin if rule and isinstance(rule.origin, Origin) and rule.origin.rhs == rule.rhs else None
