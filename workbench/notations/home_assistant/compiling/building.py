"""Making rules of templates.

The start symbol has each block as a daughter, shown under its intent's name, and each template is one rule of its
block. `<rule>` and `{list}` are categories of those names.
"""

import zlib
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial

from workbench.grammar.rules import ANY_WORD, Element, Group, Place, Repeat, Rule, Word, WordClass, helper
from workbench.notations.home_assistant.compiling.categories import START, block_category, list_category, rule_category
from workbench.notations.home_assistant.compiling.conversion import Converter, Side, elements_of
from workbench.notations.home_assistant.compiling.edges import AFTER_WILDCARD, GLUED
from workbench.notations.home_assistant.compiling.origin import Origin, Source
from workbench.notations.home_assistant.compiling.scopes import GIVEN_CONTEXT, Scope
from workbench.notations.home_assistant.loading.language import Block, Language
from workbench.notations.home_assistant.loading.layout import BUILT_IN
from workbench.notations.home_assistant.loading.lists import Value
from workbench.notations.home_assistant.matching.terminals import MAYBE_GLUE, NO_VALUE, OpenWord, PlacedNumber
from workbench.notations.home_assistant.syntax.documents import Node, Scalar
from workbench.notations.home_assistant.syntax.templates import ListName, Mistake, RuleName, parse_template
from workbench.problems import Problem

_MOST_RULES = 500_000


class Builder:
    """Collects the `rules` of blocks, and of each variant of a rule or list that they use."""

    def __init__(self, language: Language) -> None:
        self.rules: list[Rule] = []
        self.mistakes: list[Problem] = []
        self.warnings: list[Problem] = []
        self.unnamed: set[str] = set()
        self._language, self._shared = language, Scope(language)
        self._scopes: dict[str, Scope] = {}
        self._known: set[str] = set()
        self._used: set[Node | None] = set()
        self._pending: deque[Callable[[], None]] = deque()
        self._source: Source | None = None  # the one that is being converted
        self._helpers = 0
        self._plain: dict[Value, Origin] = {}

    def add_all(self) -> None:
        self.add_start()
        for block in self._language.blocks:
            self.add_block(block)
        self._finish()
        self._add_unused()

    def add_start(self) -> None:
        for block in self._language.blocks:
            rhs, combination = (block_category(block),), f" ({block.combination})" * bool(block.combination)
            self.rules.append(_rule(START, rhs, block.node, Origin(rhs, START, block.intent + combination)))

    def add_shared(self, name: str) -> None:
        """Add the rules of one shared `<rule>` or `{list}`, without those that it uses."""
        if name.startswith("<"):
            self.of_rule(RuleName(0, 0, name[1:-1]), self._shared, False, False)
        else:
            self.of_list(ListName(0, 0, name[1:-1], True), self._shared)
        if self._pending:
            self._pending.pop()()

    def _finish(self) -> None:
        while self._pending:
            self._pending.popleft()()

    def _add_unused(self) -> None:
        """Add what no block uses, so that its mistakes are found, and lint can name it."""
        for name, scalar in self._language.rules.items():
            if scalar not in self._used and scalar.place.source != BUILT_IN:
                self.of_rule(RuleName(0, 0, name), self._shared, False, False)
        for name, slot_list in self._language.lists.items():
            node = slot_list.node
            if node and slot_list.values and node not in self._used and node.place.source != BUILT_IN:
                self.of_list(ListName(0, 0, name, True), self._shared)
        unnamed = set(self.unnamed)
        self._finish()
        self.unnamed = unnamed

    def scope_of(self, block: Block) -> Scope:
        is_apart = block.rules or block.lists or block.is_trigger
        key = block_category(block) if is_apart else f"{block.requires}{block.excludes}{block.is_built_in}"
        if key not in self._scopes:
            self._scopes[key] = Scope(self._language, block)
        return self._scopes[key]

    def add_block(self, block: Block) -> None:
        scope, lhs, first_lines = self.scope_of(block), block_category(block), dict[Rule, int]()
        for scalar in block.rules.values():
            self._check(scalar)
        for scalar in filter(self._check, block.templates):
            rule = self.convert(Source(lhs, scalar, scope))
            if rule is None:
                keys = " and ".join(key for key in block.requires if key != GIVEN_CONTEXT)
                cause = f": its block requires {keys}, and no list in it gives that" if keys else ""
                self.warnings.append(scalar.warning(f"this template can never match{cause}", "unproductive"))
            elif rule in first_lines:
                self.warnings.append(
                    scalar.warning(f"this template says the same as line {first_lines[rule]}", "repeated")
                )
            else:
                first_lines[rule] = rule.line
                self.rules.append(rule)

    def _check(self, scalar: Scalar) -> bool:
        try:
            parse_template(scalar.text)
        except Mistake as mistake:
            self._report(scalar, mistake)
            return False
        return True

    def _report(self, scalar: Scalar, mistake: Mistake) -> None:
        self.mistakes.append(self._language.problem_in(scalar, mistake))

    def convert(self, source: Source) -> Rule | None:
        """Return the rule for a source, and add its helpers. None if it can never match."""
        if len(self.rules) > _MOST_RULES:
            raise source.scalar.mistake(f"the templates up to here make more than {_MOST_RULES:,} rules")
        self._source, self._helpers = source, 0
        try:
            side = Converter(source.scope, self).convert(source.part(), source.left, source.right)
        except Mistake as mistake:
            self._report(source.scalar, mistake)
            return None
        except RecursionError:
            raise source.scalar.mistake("the rules that this template uses are nested too deeply") from None
        if side is None:
            return None
        rhs = elements_of(side)
        if source.is_value and not self._language.is_unspaced:
            rhs = open_ended(rhs) or (*rhs, MAYBE_GLUE)
        return _rule(source.lhs, rhs, source.scalar, Origin.of(source, rhs, side))

    def helper(self, side: Side) -> str:
        """Its name stays the same for as long as its template does, wherever that stands."""
        source, rhs = self._source, elements_of(side)
        assert source
        self._helpers += 1
        name = helper(f"{source.lhs} #{zlib.crc32(source.scalar.text.encode(errors='replace')):x}.{self._helpers}")
        self.rules.append(_rule(name, rhs, source.scalar, Origin.of(source, rhs, side)))
        return name

    def of_rule(self, part: RuleName, scope: Scope, left: bool, right: bool) -> str:
        if (scalar := scope.rule(part.name)) is None:
            return rule_category(part, scope) if scope.block and scope.block.is_trigger else f"<{part.name}>"
        category = rule_category(part, scope, left, right)
        if category not in self._known:
            self._known.add(category)
            self._used.add(scalar)
            self._pending.append(partial(self._add_rule, Source(category, scalar, scope, part.filters, left, right)))
        return category

    def _add_rule(self, source: Source) -> None:
        if self._check(source.scalar) and (rule := self.convert(source)):
            self.rules.append(rule)

    def of_list(self, part: ListName, scope: Scope) -> str:
        category = list_category(part, scope)
        if category not in self._known and scope.slot_list(part.name):
            self._known.add(category)
            user = self._source.scalar if self._source else Node(Place("", 1, 0, 1, 0))
            self._pending.append(partial(self._add_list, category, part, scope, user))
        return category

    def _add_list(self, lhs: str, part: ListName, scope: Scope, user: Node) -> None:
        slot_list, name = scope.slot_list(part.name), f"{{{part.written}}}"
        assert slot_list
        self._used.add(slot_list.node)
        alike: dict[tuple[Element, ...], tuple[Rule, list[Value]]] = {}
        for value in scope.values(part):
            if found := self._of_value(value, Source(lhs, value.scalar, scope, is_plain=value.is_plain)):
                alike.setdefault(found.rhs, (found, []))[1].append(value)
        made = list(alike.values())
        if slot_list.node is None:  # names, whose order must not depend on which file of tests has one first
            made.sort(key=lambda each: repr(each[0].rhs))
        for rule, values in made:
            assert isinstance(rule.origin, Origin)
            origin = Origin(
                rule.rhs, name, rule.origin.text, rule.origin.source, rule.origin.side, tuple(values), slot_list
            )
            self.rules.append(_rule(lhs, rule.rhs, values[0].scalar, origin))
        if alike:
            return
        only: Element
        if slot_list.values is not None:  # it is defined, so lint must not call it undefined
            only, text = NO_VALUE, "(no value)"
        elif slot_list.number:
            only = PlacedNumber.of(slot_list.number, AFTER_WILDCARD in part.keys, GLUED in part.keys)
            text = slot_list.number.text
        else:
            only, text = Repeat(ANY_WORD, "+"), "(any words)"
            self.unnamed |= {part.name} & self._language.unnamed
        self.rules.append(_rule(lhs, (only,), slot_list.node or user, Origin((only,), name, text, slot_list=slot_list)))

    def _of_value(self, value: Value, source: Source) -> Rule | None:
        """Plain text reads the same in each variant of its list, and a home has thousands of names in many."""
        if value.is_template:
            return self.convert(source) if self._check(value.scalar) else None
        if (known := self._plain.get(value)) is None:
            rule = self.convert(source)
            if rule and isinstance(rule.origin, Origin) and not rule.categories[1:]:
                self._plain[value] = rule.origin
            return rule
        return Rule(source.lhs, known.rhs, origin=Origin.of(source, known.rhs, known.side))


def open_ended(elements: Sequence[Element]) -> tuple[Element, ...] | None:
    """Make each word that can come last an open one. None if that takes more than changing those words."""
    last = elements[-1] if elements else None
    if isinstance(last, Word) and not isinstance(last, WordClass):
        return (*elements[:-1], OpenWord(last.text))
    if isinstance(last, Group):
        options = [open_ended(option) for option in last.alternatives]
        return None if None in options else (*elements[:-1], Group(tuple(dict.fromkeys(filter(None, options)))))
    return None


def _rule(lhs: str, rhs: tuple[Element, ...], node: Node, origin: Origin) -> Rule:
    return Rule(lhs, rhs, line=node.place.line, source=node.place.source, positions=node.place[1:], origin=origin)
