"""Rules as text: a grammar with some of them marked, and the columns of an Earley chart."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace

from workbench.figures.diagram import FONT_SIZE, Box, Diagram, Role
from workbench.figures.style import shortened, wrapped
from workbench.grammar.rules import Rule

_ROW, _WIDTH, _INDENT = 15.0, 150.0, 12.0
_MOST_ROWS, _MOST_WORDS = 24, 12
_LONGEST_TEXT = 60
_SPACE = 5.0


def rules_diagram(
    rules: Sequence[Rule],
    marked: Container[Rule] = (),
    title: str = "",
    width: float = _WIDTH,
    most_rows: int = _MOST_ROWS,
) -> Diagram:
    """List rules, with the alternatives of a category side by side as far as `width` allows.

    Of a long grammar, only the rows around the first marked rule are drawn.
    """
    rows = [row for own in _by_mother(rules) for row in _rows(own, marked, width)]
    first_marked = next((number for number, row in enumerate(rows) if any(box.role == "new" for box in row)), 0)
    first = max(min(first_marked - most_rows // 2, len(rows) - most_rows), 0)
    above, below = rows[:first], rows[first + most_rows :]
    notes = [[[_placed(Box(text, "note"), 0.0)]] * bool(text) for text in (title, "…" * bool(above), "…" * bool(below))]
    shown = [*notes[0], *notes[1], *rows[first : first + most_rows], *notes[2]]
    boxes = [replace(box, y=number * _ROW) for number, row in enumerate(shown) for box in row]
    return Diagram(boxes, focus=next((box for box in boxes if box.role == "new"), None))


def _by_mother(rules: Sequence[Rule]) -> Iterable[list[Rule]]:
    groups: dict[str, list[Rule]] = {}
    for rule in rules:
        groups.setdefault(_sides(rule)[0], []).append(rule)
    return groups.values()


def _rows(rules: Sequence[Rule], marked: Container[Rule], width: float) -> list[list[Box]]:
    """Lay out the rules of one mother. Of many words, the first few and the marked ones stand for all."""
    shown = [rule for number, rule in enumerate(rules) if number < _MOST_WORDS or not rule.word or rule in marked]
    rows = [[_placed(_text_box(f"{_sides(rules[0])[0]} →", "text", 0), 0.0)]]
    for number, rule in enumerate(shown):
        role: Role = "new" if rule in marked else "text"
        first, *rest = wrapped(_sides(rule)[1], FONT_SIZE, width - _INDENT)
        _append(rows, [*[_text_box("|", "note", 0)] * bool(number), _text_box(first, role)], width)
        rows += [[_placed(_text_box(text, role), 2 * _INDENT)] for text in rest]
    if len(shown) < len(rules):
        _append(rows, [_text_box("|", "note", 0), _text_box("…", "text")], width)
    return rows


def _append(rows: list[list[Box]], boxes: Sequence[Box], width: float) -> None:
    """Put boxes at the end of the last row or, if they do not fit there, on a new one."""
    if rows[-1][-1].bounds.right + sum(box.width for box in boxes) > width:
        rows.append([])
    for box in boxes:
        rows[-1].append(_placed(box, rows[-1][-1].bounds.right + 0.01 if rows[-1] else _INDENT))


def _sides(rule: Rule) -> tuple[str, str]:
    mother, _, side = rule.notation("→").partition(" →")
    weight = "" if rule.weight is None else f" [{rule.weight:.3g}]"
    return shortened(mother, _LONGEST_TEXT), shortened(side.strip() or "ε", 4 * _LONGEST_TEXT) + weight


def _text_box(text: str, role: Role, space: float = _SPACE) -> Box:
    """Make a box of one line, whose size does not depend on whether it is marked."""
    return Box(text, role, width=Box(text, "text").width + space, height=_ROW - 1)


def _placed(box: Box, left: float) -> Box:
    return replace(box, x=left + box.width / 2)


def columns_diagram(
    headings: Sequence[str],
    columns: Sequence[Sequence[str]],
    filled: Sequence[int],
    roles: Mapping[tuple[int, int], Role],
) -> Diagram:
    """Draw the first so many entries of each column, with room for the rest. `roles` go by column and row."""
    diagram, left, height = Diagram(), 0.0, max(map(len, columns)) * _ROW + _SPACE
    for number, (heading, entries, size) in enumerate(zip(headings, columns, filled, strict=True)):
        texts = [shortened(entry, _LONGEST_TEXT) for entry in entries]
        boxes = [_text_box(text, roles.get((number, row), "text")) for row, text in enumerate(texts)]
        title = Box(shortened(heading, 24), "word", y=-_ROW - _SPACE / 2)
        width = max(box.width for box in [title, *boxes]) + _SPACE
        title.x = left + width / 2
        placed = (replace(_placed(box, left + _SPACE / 2), y=row * _ROW) for row, box in enumerate(boxes[:size]))
        diagram.boxes += [title, *placed]
        diagram.cards.append(Box("", x=title.x, y=(height - _ROW - _SPACE) / 2, width=width, height=height))
        left += width + _SPACE
    diagram.focus = next((box for box in diagram.boxes if box.role == "new"), None)
    return diagram
