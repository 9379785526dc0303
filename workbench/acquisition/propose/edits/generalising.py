"""Writing the plain rules that gold trees need as patterns: in one that is there, or several in a new one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from workbench.acquisition.propose.edits.changes import Change, edits_of
from workbench.acquisition.propose.edits.nodes import Kind, Node
from workbench.acquisition.propose.edits.style import Style
from workbench.execution.steps import Progress, Steps
from workbench.grammar.edits import Edit
from workbench.grammar.patterns import Side
from workbench.grammar.rules import Element, Group, Repeat, Rule

_LEAST_USES = 2  # of a rule that shapes a pattern. One use may be a mistake in a tree.


def as_patterns(style: Style, uses: Counter[Rule]) -> Steps[dict[Rule, Edit]]:
    """Give each lacking rule that fits a pattern its edit. `uses` says how often the trees need each."""
    phrasal, covered = [rule for rule in uses if rule.word is None], dict[Edit, list[Rule]]()
    for done, rule in enumerate(frequent := [rule for rule in phrasal if uses[rule] >= _LEAST_USES]):
        yield Progress("Fitting the trees' rules into patterns", done, len(frequent))
        for edit in _widenings(style, rule):
            if edit not in covered:
                side = style.nodes.of(edit.rule.rhs)
                covered[edit] = [each for each in phrasal if each.lhs == rule.lhs and _matches(side, each.rhs)]
    edits = _chosen(style, covered, uses)
    return edits | _chosen(style, _unions([rule for rule in frequent if rule not in edits]), uses)


def _matches(side: Node, symbols: Side) -> bool:
    return side.symbols.issuperset(symbols) and len(symbols) in _ends(side, symbols, {0})


def _ends(node: Node, symbols: Side, starts: set[int]) -> set[int]:
    """Return where a pattern can end in a sequence of symbols, each of which stands for itself."""
    if node.kind is Kind.SYMBOL:
        return {at + 1 for at in starts if symbols[at : at + 1] == (node.part,)}
    if node.kind is Kind.SEQUENCE:
        for child in node.children:
            starts = starts and _ends(child, symbols, starts)
        return starts
    ends = set[int]().union(*(_ends(child, symbols, starts) for child in node.children))
    while node.operator in ("*", "+") and (further := _ends(node.children[0], symbols, ends) - ends):
        ends |= further
    return ends | starts if node.operator in ("?", "*") else ends


def _chosen(style: Style, covered: Mapping[Edit, Sequence[Rule]], uses: Counter[Rule]) -> dict[Rule, Edit]:
    """Let the edits take their rules, those that the trees use most first. Of equals, the narrowest wins."""

    def merit(edit: Edit) -> tuple[float, float]:
        return sum(map(uses.__getitem__, covered[edit])), -style.nodes.of(edit.rule.rhs).choices

    taken: dict[Rule, Edit] = {}
    for edit in sorted(covered, key=merit, reverse=True):
        if taken.keys().isdisjoint(covered[edit]):
            taken |= dict.fromkeys(covered[edit], edit)
    return taken


def _widenings(style: Style, rule: Rule) -> Iterator[Edit]:
    """Yield the edits by which one of its category's patterns would match a rule, each changing one symbol."""
    symbols = [style.nodes.of(symbol) for symbol in dict.fromkeys(rule.rhs)]
    for line in (line for line in style.lines[rule.lhs] if line.rule.is_pattern):
        lacking = [node for node in symbols if not node.symbols <= line.side.symbols]
        for path, sequence in line.side.sequences() if len(lacking) <= 1 else ():
            for kind, start, stop, new in _changes(sequence.children, lacking or symbols):
                (edit,) = edits_of([Change(line, kind, path, start, stop, new)], style.nodes)
                side = style.nodes.of(edit.rule.rhs)
                if side.is_optional == line.side.is_optional and _matches(side, rule.rhs):
                    yield edit


def _changes(parts: Sequence[Node], symbols: Iterable[Node]) -> Iterator[tuple[str, int, int, tuple[Node, ...]]]:
    yield from (("optional", at, at + 1, ()) for at, part in enumerate(parts) if not part.is_optional)
    for new in symbols:
        for at, part in enumerate(parts):
            yield "repetition" if part.body is new else "alternative", at, at + 1, (new,)
        yield from (("insertion", at, at, (new,)) for at in range(len(parts) + 1))


def _unions(rules: Sequence[Rule]) -> dict[Edit, list[Rule]]:
    """Join rules that differ in one place into a pattern that matches these and no others."""
    frames = defaultdict[tuple[str, Side, Side], list[Rule]](list)
    for rule in rules:
        for index in range(len(rule.rhs)) if len(rule.rhs) > 1 else ():
            frames[rule.lhs, rule.rhs[:index], rule.rhs[index + 1 :]].append(rule)
    known, found = set(rules), {}
    for (lhs, before, after), members in frames.items():
        choices = tuple((rule.rhs[len(before)],) for rule in members)
        middle: Element = Group(choices) if choices[1:] else choices[0][0]
        if (shorter := Rule(lhs, before + after)) in known:
            middle, members = Repeat(middle, "?"), [*members, shorter]
        if members[1:]:
            found[Edit.add(Rule(lhs, (*before, middle, *after)))] = members
    return found
