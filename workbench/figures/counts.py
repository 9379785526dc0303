"""Where a grammar's derivations come from: its labels, their largest rules, and those rules' largest categories."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from workbench.evaluation.counting import Count, Counts, count_text, is_one_word, share_of
from workbench.figures.diagram import Box, Diagram, Line, sideways
from workbench.figures.labels import label_among_peers
from workbench.figures.style import shortened
from workbench.grammar.rules import Rule, shown_name
from workbench.notations.registry import notation_of
from workbench.problems import counted

_MOST_LABELS, _MOST_RULES, _MOST_FACTORS = 6, 8, 2
_LONGEST_TEXT, _DIGITS = 46, 12
_COLUMN_GAP, _ROW_GAP, _WIDEST_LINE = 26.0, 5.0, 9.0


@dataclass
class _Node:
    box: Box
    share: float | None
    children: list["_Node"] = field(default_factory=list)


def counts_diagram(counts: Counts) -> Diagram:
    """A tree from left to right. Shade and thickness show a part's share. A box's target is its Rule or category."""
    grammar, total = counts.grammar, counts.total
    root = _node(grammar.start, total, total, grammar.start)
    if len(counts.labels) < 2:
        root.children = _rules(counts, [grammar.start], _MOST_RULES, total)
        factors = (factor for rule in root.children for factor in rule.children if factor.box.target != grammar.start)
        if (largest := next(factors, None)) and isinstance(name := largest.box.target, str):
            largest.children = _rules(counts, [name], _MOST_RULES // 2, counts.categories[name])
    else:
        labels = list(counts.labels.items())
        for name, count in labels[:_MOST_LABELS]:
            categories = grammar.shown_categories[name]
            root.children.append(_node(name, count, total, categories[0]))
            root.children[-1].children = _rules(
                counts, categories, 1 + (10 * count >= total) + (3 * count >= total), total
            )
        root.children += _rest([count for _, count in labels[_MOST_LABELS:]], "more label", total)
    return _laid_out(root)


def _rules(counts: Counts, categories: Sequence[str], most: int, total: Count) -> list[_Node]:
    rules = [rule for category in categories for rule in counts.grammar.rules_for(category)]
    rules.sort(key=counts.rules.__getitem__, reverse=True)
    wording, nodes = notation_of(counts.grammar), []
    for rule in rules[:most]:
        nodes.append(_node(label_among_peers(rule, wording).removeprefix(": "), counts.rules[rule], total, rule))
        nodes[-1].children = _factors(counts, rule)
    return nodes + _rest([counts.rules[rule] for rule in rules[most:]], "more rule", total)


def _factors(counts: Counts, rule: Rule) -> list[_Node]:
    """The categories that multiply a rule's count the most."""
    names = [name for name in dict.fromkeys(rule.categories[1:]) if shown_name(name) and counts.categories[name] > 1]
    names = [name for name in names if not is_one_word(counts, name)]
    largest = sorted(names, key=counts.categories.__getitem__, reverse=True)[:_MOST_FACTORS]
    sign = "  ×" if counts.max_length is None else ": "  # up to a length, a count is no product of its parts'
    texts = (
        (name, f"{shortened(shown_name(name), 24)}{sign}{count_text(counts.categories[name], 6)}") for name in largest
    )
    return [_Node(Box(text.replace("infinitely many", "∞"), "word", target=name), None) for name, text in texts]


def _node(text: str, count: Count, total: Count, target: object) -> _Node:
    share = share_of(count, total)
    box = Box(shortened(text, _LONGEST_TEXT), "plain", (_amount(count, share),), target, text[:2000], shade=share)
    return _Node(box, share)


def _rest(counts: Sequence[Count], noun: str, total: Count) -> list[_Node]:
    count = float("inf") if float("inf") in counts else sum(counts)
    share = share_of(count, total)
    return [_Node(Box(f"+ {counted(len(counts), noun)}", "faded", (_amount(count, share),)), share)] if counts else []


def _amount(count: Count, share: float | None) -> str:
    return count_text(count, _DIGITS) + ("" if share is None else f"  ·  {share:.1%}")


def _laid_out(root: _Node) -> Diagram:
    levels = [[root]]
    while following := [child for node in levels[-1] for child in node.children]:
        levels.append(following)
    left = 0.0
    for level in levels:
        width = max(node.box.width for node in level)
        for node in level:
            node.box.width = node.box.width if node.box.role == "word" else width
            node.box.x = left + node.box.width / 2
        left += width + _COLUMN_GAP
    _stack(root, 0.0)
    diagram = Diagram([node.box for level in levels for node in level])
    diagram.focus = (root.children or [root])[0].box  # the largest part, which has the root beside it
    for node, child in ((mother, each) for level in levels for mother in level for each in mother.children):
        points = sideways((node.box.bounds.right, node.box.y), (child.box.bounds.left, child.box.y))
        diagram.lines.append(
            Line(points, "accent" if child.share else "plain", 0.6 + _WIDEST_LINE * (child.share or 0))
        )
    return diagram


def _height(node: _Node) -> float:
    return max(node.box.height + _ROW_GAP * (node.box.role != "word"), sum(map(_height, node.children)))


def _stack(node: _Node, top: float) -> None:
    node.box.y = top + _height(node) / 2
    top += (_height(node) - sum(map(_height, node.children))) / 2
    for child in node.children:
        _stack(child, top)
        top += _height(child)
