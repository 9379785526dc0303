"""What in a file of custom sentences makes Home Assistant raise, or is not what it looks like."""

from collections.abc import Iterator, Sequence

from workbench.grammar.lint import nearest_name
from workbench.notations.home_assistant.loading.language import Language
from workbench.notations.home_assistant.syntax.documents import (
    NO_TEXT,
    Entries,
    Items,
    Node,
    Scalar,
    needs_quotes,
    nodes_in,
    repeated_key,
)
from workbench.notations.home_assistant.syntax.templates import Mistake, is_template, parse_template
from workbench.problems import Problem

_FILE_KEYS = ("intents", "lists", "expansion_rules", "skip_words", "settings", "responses")
_BLOCK_KEYS = ("sentences", "lists", "expansion_rules", "metadata", "settings", "required_keywords", "name_domains")
_MAY_BE_BLANK = ("slots", "response", "requires_context", "excludes_context", "inferred_domain")
_RANGE_TYPES = ("number", "percentage", "temperature")
EVERY_COMMAND = "Until then, Home Assistant fails on every command"


def refusals(document: Entries, language: Language) -> Iterator[Problem]:
    """Yield what keeps hassil from loading a file, or from matching anything with it."""
    for node, cause in (*_blanks(document), *_no_texts(document), *_oddities(document)):
        yield Problem(node.place.source, node.place.line, f"{cause}. {EVERY_COMMAND}")
    for scalar in (each for each in templates_in(document) if each.kind == "str"):
        try:
            parse_template(scalar.text)
        except Mistake as mistake:
            yield language.problem_in(scalar, mistake)


def surprises(document: Entries) -> Iterator[Problem]:
    """Yield warnings about what loads, but breaks some sentences or is ignored."""
    for node, message in (*_misread(document), *_ignored(document)):
        yield node.warning(message, "loading")


def _inner(parent: Node | None, *keys: str) -> Node | None:
    for key in keys:
        parent = parent.values.get(key) if isinstance(parent, Entries) else None
    return parent


def _members(parent: Node | None, *keys: str) -> list[Node]:
    """Return the items or values under some keys. What has the wrong shape is reported where it is read."""
    node = _inner(parent, *keys)
    return node.items if isinstance(node, Items) else list(node.values.values()) if isinstance(node, Entries) else []


def _mappings(nodes: Sequence[Node | None]) -> list[Entries]:
    return [each for each in nodes if isinstance(each, Entries)]


def _blocks(document: Entries) -> list[Entries]:
    return _mappings([block for intent in _members(document, "intents") for block in _members(intent, "data")])


def _in_scopes(document: Entries, key: str) -> list[Node]:
    """Return the members of the file's own entry, and of each block's."""
    return [each for owner in (document, *_blocks(document)) for each in _members(owner, key)]


def _values(document: Entries) -> list[Node]:
    return [value for each in _in_scopes(document, "lists") for value in _members(each, "values")]


def _said(document: Entries) -> list[Scalar]:
    values = (_inner(each, "in") if isinstance(each, Entries) else each for each in _values(document))
    return [each for each in values if isinstance(each, Scalar)]


def templates_in(document: Entries) -> list[Scalar]:
    """List a file's sentences, its rules, and those of its values that are templates."""
    whole = [
        *(each for block in _blocks(document) for each in _members(block, "sentences")),
        *_in_scopes(document, "expansion_rules"),
    ]
    return [each for each in whole if isinstance(each, Scalar)] + [s for s in _said(document) if is_template(s.text)]


def _is_blank(node: Node | None) -> bool:
    return isinstance(node, Scalar) and node.kind == "null"


def _blanks(document: Entries) -> Iterator[tuple[Node, str]]:
    needed: list[tuple[Sequence[Node | None], Sequence[str]]] = [
        ([document], _FILE_KEYS),
        ([_inner(document, "responses")], ("intents", "errors")),
        (_members(document, "intents"), ("data",)),
        (_blocks(document), _BLOCK_KEYS),
        (_in_scopes(document, "lists"), ("values", "range")),
    ]
    for parents, keys in needed:
        for parent, key in ((parent, key) for parent in _mappings(parents) for key in keys):
            if _is_blank(parent.values.get(key)):
                yield parent.keys[key], f"{key}: has nothing under it. Delete the line, or indent what belongs to it"


def _no_texts(document: Entries) -> Iterator[tuple[Node, str]]:
    keywords = (each for block in _blocks(document) for each in _members(block, "required_keywords"))
    for node in dict.fromkeys(
        [*templates_in(document), *_said(document), *_members(document, "skip_words"), *keywords]
    ):
        if isinstance(node, Scalar) and node.kind in NO_TEXT:
            yield node, needs_quotes(node) if node.text else "this is blank where text must stand. Delete the line"


def _oddities(document: Entries) -> Iterator[tuple[Node, str]]:
    for node in nodes_in(document):
        if isinstance(node, Scalar) and node.kind.startswith("!"):
            yield node, f"custom sentences cannot use {node.kind}. Write the text itself, in quotes"
    for kind in (_inner(each, "range", "type") for each in _in_scopes(document, "lists")):
        if isinstance(kind, Scalar) and kind.text not in _RANGE_TYPES:
            yield (
                kind,
                f"a range's type must be one of {', '.join(_RANGE_TYPES)}. Change it, or delete the line",
            )
    for name, key in _bare_responses(document):
        if name.startswith("Hass"):
            yield key, _NAMELESS.format(name)


_NAMELESS = "each response of {} needs a name. Write default: before it, on a line below"


def _bare_responses(document: Entries) -> list[tuple[str, Scalar]]:
    tables = _mappings([_inner(document, "responses", "intents")])
    return [(name, key) for each in tables for name, key in each.keys.items() if isinstance(each.values[name], Scalar)]


def _misread(document: Entries) -> Iterator[tuple[Node, str]]:
    owners = [document, *_blocks(document)]
    for named in _mappings([_inner(owner, key) for owner in owners for key in ("expansion_rules", "lists")]):
        for key in (key for key in named.keys.values() if key.kind in NO_TEXT):
            yield key, f"{needs_quotes(key)}. Until then, Home Assistant fails on each sentence that uses it"
    outs = [*(_inner(each, "out") for each in _values(document)), *_in_scopes(document, "slots")]
    for out in (each for each in outs if isinstance(each, Scalar)):
        if (out.kind == "bool" and out.text.lower() not in ("true", "false")) or (
            out.kind == "int" and ":" in out.text
        ):
            yield out, f"{needs_quotes(out)}, or the slot does not get these characters"
    for block in (each for each in _blocks(document) if _is_blank(each.values.get("slots"))):
        yield block.keys["slots"], "slots: is blank, so Home Assistant fails on this block's sentences. Delete the line"
    yield from ((key, _NAMELESS.format(name)) for name, key in _bare_responses(document))


def _ignored(document: Entries) -> Iterator[tuple[Node, str]]:
    for parent in (each for each in nodes_in(document) if isinstance(each, Entries)):
        for key in parent.overruled:
            yield key, repeated_key(parent, key)
    known: list[tuple[Sequence[Node], Sequence[str]]] = [
        ([document], ("language", "entities", "areas", "floors", *_FILE_KEYS)),
        (_members(document, "intents"), ("data",)),
        (_blocks(document), (*_BLOCK_KEYS, *_MAY_BE_BLANK, "speech_to_phrase", "example")),
    ]
    for parents, names in known:
        for key in (key for parent in _mappings(parents) for name, key in parent.keys.items() if name not in names):
            if near := nearest_name(key.text, names):
                yield key, f"Home Assistant ignores {key.text}: here. Did you mean {near}:?"
            elif key.text in (*_FILE_KEYS, *_BLOCK_KEYS, *_MAY_BE_BLANK, "data"):
                yield key, f"Home Assistant ignores {key.text}: here. Check its indentation"
            elif key.text in ("intent_script", "conversation", "automation"):
                yield key, f"Home Assistant ignores {key.text}: here. It belongs in configuration.yaml"
