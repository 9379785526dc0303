"""The names of the rules in a speech grammar's files."""

import re
from collections.abc import Iterator

from workbench.notations.names import Mention, Names, Role
from workbench.notations.speech.linking import LinkedFiles, Target
from workbench.notations.speech.nodes import Definition, Document, Span, Tag, walk

_NAME_SIGN = r"[^\s<>$#\"'.;=()\[\]|]"


class SpeechNames(Names):
    def __init__(self, linked: LinkedFiles) -> None:
        self._linked = linked

    def stem(self, category: str) -> str:
        return target[1] if (target := self._linked.targets.get(category)) else category

    def allows(self, stem: str) -> bool:
        syntaxes = self._linked.syntax.values()
        return bool(stem) and all(syntax.plain_name(stem) == stem for syntax in syntaxes)

    def is_taken(self, category: str) -> bool:
        return any(name == category for _, name in self._linked.targets.values())

    def mentions(self, category: str) -> list[Mention]:
        if (target := self._linked.targets.get(category)) is None:
            return []
        return [
            Mention(document.place(*span), role)
            for document in self._linked.documents
            for span, role in self._in_document(document, target)
        ]

    def _in_document(self, document: Document, target: Target) -> Iterator[tuple[Span, Role]]:
        linked, text, (home, name) = self._linked, document.file.text, target
        if document is home and (definition := document.definitions.get(name)):
            yield _head(text, definition), "definition"
        if document is home and document.root and document.root.name == name:
            yield _within(text, document.root.start, document.root.end, name), "start"
        for link, imported, offset in document.imports:
            if imported == name and linked.opened(link) is home:
                yield _within(text, offset, text.find(">", offset), name), "import"
        uses = [each for each in document.references if linked.target_of(each) == target]
        for reference in uses:  # one without a name stands for the root of its file
            span = _within(text, reference.start, reference.end, name)
            yield span if reference.name else (reference.start, reference.start), "use"
        if linked.syntax[document].is_srgs and any(reference.name for reference in uses):
            yield from ((span, "tag") for span in _in_tags(document, name))


def _head(text: str, definition: Definition) -> Span:
    name = re.escape(definition.name)
    head = re.compile(rf"""(?:\bid\s*=\s*["']|[<$])\s*({name})(?=\s*(?:["'=/]|>\s*[=/]))""")
    found = head.search(text, definition.start, definition.end)
    return found.span(1) if found else (definition.start, definition.start)


def _within(text: str, start: int, end: int, name: str) -> Span:
    """Find a rule's name in a reference, which may also have a file, a package or a media type."""
    found = list(re.compile(rf"(?<!{_NAME_SIGN}){re.escape(name)}(?!{_NAME_SIGN})").finditer(text, start, end))
    after_hash = [each for each in found if text[each.start() - 1] == "#"]
    return (after_hash or found)[-1].span() if found else (start, start)


def _in_tags(document: Document, name: str) -> Iterator[Span]:
    """A semantic tag reads the result of a rule by its name, as in `out = rules.city`."""
    pattern = re.compile(rf"(?<![\w.$])(?:rules|meta)\.({re.escape(name)})(?![\w$(])")
    for definition in document.definitions.values():
        for tag in (node for node in walk(definition.body) if isinstance(node, Tag)):
            yield from (found.span(1) for found in pattern.finditer(document.file.text, tag.start, tag.end))
