"""Adding to and removing from the lists and mappings of a YAML file, in the file's own layout."""

import json
import re
from collections.abc import Sequence

from workbench.grammar.rules import Place
from workbench.notations.base import Replacement
from workbench.notations.home_assistant.syntax.documents import Entries, Items, Node, Scalar
from workbench.notations.home_assistant.syntax.scalars import written

# What is to be written. Text is YAML already, and stays as it is.
Data = str | list["Data"] | dict[str, "Data"]

_OPENS_TEXT = re.compile(r"( *(?:- +)*)([^\s#][^#]*: +)?(?:[&!]\S* +)*[|>][-+\d]{0,2}(?: +#.*)?")
_BEFORE_DASH = re.compile(r"(?:[&!]\S*\s*)*(?:#.*)?")


def block_lines(data: Data) -> list[str]:
    """Write data in block style."""
    if isinstance(data, str):
        return [data]
    if isinstance(data, list):
        return [("  " if at else "- ") + line for item in data for at, line in enumerate(block_lines(item))]
    lines = []
    for key, value in data.items():
        name = written(key, "")
        is_short = isinstance(value, str) or not value
        lines += [f"{name}: {_flow(value)}"] if is_short else [f"{name}:", *(f"  {x}" for x in block_lines(value))]
    return lines


def _flow(data: Data) -> str:
    if isinstance(data, str):  # plain text may hold signs that only a block allows
        return written(data, "", is_flow=True) if data[:1] not in "\"'[{" and re.search(r"[,\[\]{}]", data) else data
    if isinstance(data, list):
        return f"[{', '.join(map(_flow, data))}]"
    return "{" + ", ".join(f"{written(key, '', True)}: {_flow(value)}" for key, value in data.items()) + "}"


def new_file(source: str, lines: Sequence[str]) -> list[Replacement]:
    return [Replacement(Place(source, 1, 0, 1, 0), "".join(f"{line}\n" for line in lines))]


def as_data(value: object, style: str = '"') -> Data:
    """Return plain values as they can be written, with text in some quotes."""
    if isinstance(value, dict):
        return {key: as_data(each, style) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [as_data(each, style) for each in value]
    return written(value, style) if isinstance(value, str) else json.dumps(value)


def data_text(node: Node) -> Data:
    """Return a node as it could be written again."""
    if isinstance(node, Items):
        return list(map(data_text, node.items))
    if isinstance(node, Entries):
        return {key: data_text(value) for key, value in node.values.items()}
    assert isinstance(node, Scalar)
    return written(node.text.strip(), node.style) if node.style else node.text


class Layout:
    """One file's lines."""

    def __init__(self, source: str, lines: Sequence[str]) -> None:
        self._source, self._lines = source, lines

    def _at(self, line: int, column: int) -> Place:
        return Place(self._source, line, column, line, column)

    def _after(self, line: int, indent: int, lines: Sequence[str]) -> Replacement:
        text = "".join(f"\n{' ' * indent}{each}" for each in lines)
        return Replacement(self._at(line, len(self._lines[line - 1])), text)

    def _content(self, number: int) -> tuple[int, str]:
        """Return a line's indentation and the rest, which is empty for a comment."""
        line = self._lines[number - 1]
        rest = line.lstrip(" ")
        return len(line) - len(rest), "" if rest.lstrip().startswith("#") else rest.strip()

    def _last_line(self, first: int, column: int, *, with_dashes: bool = False) -> int:
        """Return the last line of what starts in a column. A key's list may stand `with_dashes` in that column too."""
        last, text_column = first, self._text_column(first)
        for number in range(first + 1, len(self._lines) + 1):
            indent, rest = self._content(number)
            if text_column is not None and (indent > text_column or not self._lines[number - 1].strip()):
                last = number if self._lines[number - 1].strip() else last  # in a block of text, # starts no comment
                continue
            if rest and indent <= column and not (with_dashes and indent == column and _is_item(rest)):
                break
            last, text_column = number if rest else last, self._text_column(number)
        return last

    def _text_column(self, number: int) -> int | None:
        """If a line opens a block of text with | or >, return the column beyond which that text stands."""
        found = _OPENS_TEXT.fullmatch(self._lines[number - 1].rstrip())
        return None if not found else len(found[1]) if found[2] else len(found[1].rstrip()) - 1

    def _extents(self, items: Items) -> tuple[int, list[tuple[int, int]]]:
        """Return the column of a block list's dashes, and each item's first and last line. It may be an alias."""
        line, column = items.place.line, items.place.column
        while _BEFORE_DASH.fullmatch(self._lines[line - 1][column:].strip()):
            line, column = line + 1, self._content(line + 1)[0]
        extents = []
        for _ in items.items:
            while not self._content(line)[1]:
                line += 1
            extents.append((line, last := self._last_line(line, column)))
            line = last + 1
        return column, extents

    def add_item(self, items: Items, index: int, data: Data) -> list[Replacement]:
        """Add an item after the one with an index. -1 is the last."""
        if items.is_flow:
            return [self._add_in_brackets(items, items.items, index, _flow(data))]
        column, extents = self._extents(items)
        first, last = extents[index]
        gap = re.match(r"- +(?=\S)", self._lines[first - 1][column:])
        dash = gap[0] if gap else "- "
        is_spaced = len(extents) > 1 and not self._lines[extents[-2][1]].strip() and not isinstance(data, str)
        if isinstance(model := items.items[index], Entries) and model.is_flow and isinstance(data, dict):
            data = _flow(data)
        lines = [(" " * len(dash) if at else dash) + line for at, line in enumerate(block_lines(data))]
        added = self._after(last, column, lines)
        return [added._replace(text="\n" * is_spaced + added.text)]

    def _add_in_brackets(self, parent: Node, nodes: Sequence[Node], index: int, text: str) -> Replacement:
        if nodes and _holds(parent, nodes[index]):
            return Replacement(nodes[index].place.end, f", {text}")
        line, column = parent.place.end_line, parent.place.end_column - 1
        needs_comma = nodes and not self._lines[line - 1][:column].rstrip().endswith(",")
        return Replacement(self._at(line, column), ", " * bool(needs_comma) + text)

    def listed(self, only: Scalar, text: str) -> list[Replacement]:
        """Make a list of a value that stands alone, and add an item."""
        items: list[Data] = [written(" ".join(only.text.split()), only.style), text]
        _, line, column, end_line, end_column = only.place
        before = self._lines[line - 1][:column]
        rest = self._lines[end_line - 1][end_column:] if end_column else ""
        if not (key := re.fullmatch(r"( *(?:- +)*)[^\s{\[][^{\[]*:( +)", before)) or rest.strip():
            return [Replacement(only.place, _flow(items) + "\n" * (not end_column))]
        lines = "".join(f"\n{' ' * len(key[1])}  {each}" for each in block_lines(items))
        return [Replacement(only.place._replace(column=column - len(key[2])), lines + "\n" * (not end_column))]

    def replace_item(self, items: Items, index: int, data: Data) -> list[Replacement]:
        """Put data in place of an item that is text."""
        place = items.items[index].place
        text = _flow(data) if items.is_flow else ("\n" + " " * place.column).join(block_lines(data))
        return [Replacement(place, text)]

    def remove_item(self, items: Items, index: int) -> list[Replacement]:
        if items.is_flow:
            return self._remove_in_brackets(items, [each.place for each in items.items], index)
        column, extents = self._extents(items)
        return [self._remove_lines(*extents[index], column, " " * 2 + "[]" if len(extents) == 1 else "")]

    def _remove_in_brackets(self, parent: Node, places: Sequence[Place], index: int) -> list[Replacement]:
        start, end = places[index].start, places[index].end
        if index + 1 < len(places):
            end = places[index + 1].start
        elif index:
            start = places[index - 1].end
        else:  # a comma may follow
            end = self._at(parent.place.end_line, parent.place.end_column - 1)
        is_here = parent.place.start <= start <= end <= parent.place.end
        return [Replacement(start._replace(end_line=end.line, end_column=end.column), "")] if is_here else []

    def _remove_lines(self, first: int, last: int, column: int, instead: str) -> Replacement:
        end = len(self._lines[last - 1])
        if instead or first == 1:
            return Replacement(Place(self._source, first, column, last, end), instead)
        return Replacement(Place(self._source, first - 1, len(self._lines[first - 2]), last, end), "")

    def add_entry(self, entries: Entries, path: Sequence[str], data: Data) -> list[Replacement]:
        """Put data under some nested keys, and add those that are missing. A list is added to one that is there."""
        key, inner = path[0], entries.values.get(path[0])
        if isinstance(inner, Entries) and path[1:]:
            return self.add_entry(inner, path[1:], data)
        if isinstance(inner, Items) and isinstance(data, list) and not path[1:]:
            return [each for item in data for each in self.add_item(inner, -1, item)]
        for name in reversed(path[1:]):
            data = {name: data}
        if inner is not None:  # the key is there, without a value
            return [Replacement(inner.place, " " * (inner.place.start == inner.place.end) + _flow(data))]
        if entries.is_flow:
            return [self._add_in_brackets(entries, list(entries.values.values()), -1, _flow({key: data})[1:-1])]
        own = [name.place for name in entries.keys.values() if _holds(entries, name)] or [entries.place]
        last = self._last_line(max(own).line, max(own).column, with_dashes=True)
        return [self._after(last, max(own).column, block_lines({key: data}))]

    def remove_entry(self, entries: Entries, key: str) -> list[Replacement]:
        if entries.is_flow:
            ends = (entries.values[name].place for name in entries.keys)
            pairs = zip(entries.keys.values(), ends, strict=True)
            places = [name.place._replace(end_line=end.end_line, end_column=end.end_column) for name, end in pairs]
            return self._remove_in_brackets(entries, places, list(entries.keys).index(key))
        _, line, column, _, _ = entries.keys[key].place
        last = self._last_line(line, column, with_dashes=True)
        return [self._remove_lines(line, last, column, "{}" if len(entries.keys) == 1 else "")]


def _is_item(rest: str) -> bool:
    return rest == "-" or rest.startswith("- ")


def _holds(parent: Node, node: Node) -> bool:
    """Whether a node is written inside another, and is not an alias of one elsewhere."""
    return parent.place.start <= node.place.start <= parent.place.end
