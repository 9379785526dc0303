"""YAML files as nodes that know their places. An alias is the very node of its anchor, so nothing is expanded."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, TypeVar

import yaml

from workbench.files.limits import NESTING
from workbench.grammar.rules import Place
from workbench.problems import InputError, Problem

_HARD_SPACE = re.compile(r" *(?:- *)?(?:[\w-]+:|-)?\xa0")
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# YAML also ends lines at these, and editors do not.
_OTHER_BREAKS = re.compile("[\x85\u2028]")
NO_TEXT = {"bool": "true or false", "int": "a number", "float": "a number", "timestamp": "a date", "null": "nothing"}
_RESOLVER = yaml.resolver.Resolver()
_MOST_ALIASED = 200_000  # nodes that aliases may add to a file
_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "yes": True, "on": True}
_CONSTANTS |= {"false": False, "no": False, "off": False}
_NUMBER = re.compile(r"[-+]?[0-9]{1,18}(\.[0-9]*)?")


@dataclass(eq=False, slots=True)
class Node:
    place: Place
    is_aliased: bool = field(default=False, kw_only=True)  # whether it also stands elsewhere in its file

    def mistake(self, cause: str) -> InputError:
        return InputError([Problem(self.place.source, self.place.line, cause)])

    def warning(self, message: str, kind: str) -> Problem:
        return Problem(self.place.source, self.place.line, message, "warning", kind)


@dataclass(eq=False, slots=True)
class Scalar(Node):
    """`style` is its quote, `|` or `>`, or empty for a plain one. Its place includes any anchor or tag."""

    text: str
    style: str
    tag: str = ""

    @property
    def kind(self) -> str:
        """What PyYAML takes it for: str, bool, int, float, null or timestamp, or else its tag."""
        tag = self.tag or ("str" if self.style else _RESOLVER.resolve(yaml.ScalarNode, self.text, (True, False)))
        return str(tag).removeprefix("tag:yaml.org,2002:")


@dataclass(eq=False, slots=True)
class Items(Node):
    is_flow: bool
    items: list[Node] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Entries(Node):
    is_flow: bool = False
    values: dict[str, Node] = field(default_factory=dict)
    keys: dict[str, Scalar] = field(default_factory=dict)
    overruled: tuple[Scalar, ...] = ()  # keys that a later one of the same name hides

    def get(self, key: str, kind: "type[N]") -> "N | None":
        """Return an entry, or None if it is absent or blank. Raises InputError if it is of another kind."""
        node = self.values.get(key)
        if node is None or (isinstance(node, Scalar) and not node.style and node.text in ("", "~", "null")):
            return None
        return expect(node, kind, key)

    def text(self, key: str) -> str | None:
        return node.text if (node := self.get(key, Scalar)) else None

    def entries(self, key: str) -> dict[str, Node]:
        return node.values if (node := self.get(key, Entries)) else {}

    def each(self, key: str, kind: "type[N]") -> "list[N]":
        """Return the items of a list, which must all be of one kind."""
        node = self.get(key, Items)
        return [expect(item, kind, f"each item of {key}") for item in node.items] if node else []

    def data(self, key: str) -> Any:
        return data_of(self.values[key]) if key in self.values else None

    def mapping(self, key: str) -> dict[str, Any]:
        return {name: data_of(node) for name, node in self.entries(key).items()}


N = TypeVar("N", bound=Node)
_KINDS = {Scalar: "text", Items: "a list", Entries: "a mapping of names to values"}


def expect(node: Node, kind: type[N], what: str) -> N:
    if isinstance(node, kind):
        return node
    hint = ". Put it in quotes, since it has [ { or a colon" if kind is Scalar else ""
    raise node.mistake(f"{what} must be {_KINDS[kind]}, not {_KINDS[type(node)]}{hint}")


def needs_quotes(scalar: Scalar) -> str:
    return f'YAML takes {scalar.text} for {NO_TEXT[scalar.kind]}, not for text. Put it in quotes: "{scalar.text}"'


def repeated_key(parent: Entries, key: Scalar) -> str:
    line = parent.keys[key.text].place.line
    return f"{key.text}: stands again on line {line}, and YAML keeps only that one. Join the two"


def data_of(node: Node) -> Any:
    """Return a node as plain Python values."""
    if isinstance(node, Items):
        return [data_of(item) for item in node.items]
    if isinstance(node, Entries):
        return {key: data_of(value) for key, value in node.values.items()}
    assert isinstance(node, Scalar)
    if not node.style and (number := _NUMBER.fullmatch(node.text)):
        return float(node.text) if number[1] else int(node.text)
    return node.text if node.style else _CONSTANTS.get(node.text.lower(), node.text)


def nodes_in(node: Node) -> Iterator[Node]:
    """Yield a node and all inside it, each once."""
    seen, pending = set[Node](), [node]
    while pending:
        if (node := pending.pop()) not in seen:
            seen.add(node)
            yield node
            inner = node.items if isinstance(node, Items) else node.values.values() if isinstance(node, Entries) else ()
            pending += reversed(list(inner))


def read_document(text: str, source: str) -> Entries:
    """Read a file, which holds a mapping or nothing. Raises InputError."""
    return expect(read_node(text, source), Entries, "the file")


@lru_cache(maxsize=2000)  # after an edit, only one of a language's hundreds of files is new
def read_node(text: str, source: str) -> Node:
    """Read a file, whatever it holds. An empty one is an empty mapping. Raises InputError."""
    try:
        root = _compose(_OTHER_BREAKS.sub(" ", text), source)
    except yaml.MarkedYAMLError as error:
        raise InputError([_syntax_problem(error, text, source)]) from None
    except (yaml.YAMLError, UnicodeError):
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line, what = (text.count("\n", 0, found.start()) + 1, repr(found[0])) if found else (1, "here")
        raise InputError([Problem(source, line, f"YAML does not allow the character {what}")]) from None
    if root is None or (isinstance(root, Scalar) and not root.text):
        return Entries(Place(source, 1, 0, 1, 0))
    return root


def _syntax_problem(error: yaml.MarkedYAMLError, text: str, source: str) -> Problem:
    # An open quote or bracket is found out only later, so it is reported where it opens.
    is_open = error.context_mark and re.search("quoted|flow|simple key", error.context or "")
    mark = error.context_mark if is_open else error.problem_mark
    lines = text.split("\n")
    number = min(mark.line + 1 if mark else 1, len(lines))
    cause = f"this is not YAML: {error.problem}" + (f", {error.context}" if error.context else "")
    if re.match(r"\s*(?:-|[\w-]+:)\s+[\[{]", lines[number - 1]):
        cause += ". A template that starts with [ or { needs quotes"
    elif "\t" in lines[number - 1]:
        cause += ". Indent with spaces, not tabs"
    elif lines[number - 1].startswith("```"):
        cause += ". Delete the lines of backticks, which belong to the page that this was copied from"
    elif odd := next((at for at, line in enumerate(lines[:number], 1) if _HARD_SPACE.match(line)), None):
        number, cause = odd, "this is not YAML: it has a no-break space where a plain space must stand"
    return Problem(source, number, cause)


def _compose(text: str, source: str) -> Node | None:
    root: Node | None = None
    anchors: dict[str, tuple[Node, int]] = {}  # each with its size
    opened: list[tuple[Items, bool, str | None, int]] = []  # so far, whether a mapping, its anchor, nodes before it
    size = aliased = 0
    deepest = min(NESTING.value, 100)
    for event in yaml.parse(text, _LOADER):
        if not isinstance(event, yaml.NodeEvent | yaml.CollectionEndEvent):
            continue
        start, end = event.start_mark, event.end_mark
        assert start and end
        place, before = Place(source, start.line + 1, start.column, end.line + 1, end.column), size
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            node, anchor, size = Scalar(place, event.value, event.style or "", event.tag or ""), event.anchor, size + 1
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(opened) >= deepest:
                raise Node(place).mistake(f"lists and mappings are nested more than {deepest} deep")
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            opened.append((Items(place, bool(event.flow_style)), is_mapping, event.anchor, size))
            continue
        elif isinstance(event, yaml.AliasEvent):
            node, added = _aliased(anchors, str(event.anchor), aliased, place)
            anchor, size, aliased = None, size + added, aliased + added
        else:
            items, is_mapping, anchor, before = opened.pop()
            items.place, size = items.place._replace(end_line=place.end_line, end_column=place.end_column), size + 1
            node = _entries(items) if is_mapping else items
        if anchor:
            anchors[anchor] = node, size - before
        if opened:
            opened[-1][0].items.append(node)
        elif root is None:
            root = node
        elif not isinstance(node, Scalar) or node.text:
            raise node.mistake("a second YAML document starts here, and Home Assistant reads only files with one")
    return root


def _aliased(anchors: dict[str, tuple[Node, int]], name: str, aliased: int, place: Place) -> tuple[Node, int]:
    if name not in anchors:
        raise Node(place).mistake(f"*{name} stands for nothing: no complete &{name} comes before it")
    if aliased + anchors[name][1] > _MOST_ALIASED:
        raise Node(place).mistake(f"with *{name}, aliases stand for more than {_MOST_ALIASED:,} values")
    anchors[name][0].is_aliased = True
    return anchors[name]


def _entries(pairs: Items) -> Entries:
    result = Entries(pairs.place, pairs.is_flow)
    for node, value in zip(pairs.items[::2], pairs.items[1::2], strict=True):
        if not isinstance(node, Scalar):
            raise node.mistake("a name must be text. A template that starts with [ or { needs quotes")
        if node.text != "<<" or node.style:
            if node.text in result.keys and result.keys[node.text] in pairs.items:
                result.overruled += (result.keys[node.text],)
            result.values[node.text], result.keys[node.text] = value, node
            continue
        for merged in value.items if isinstance(value, Items) else [value]:
            other = expect(merged, Entries, "what << merges")
            result.values, result.keys = other.values | result.values, other.keys | result.keys
    return result
