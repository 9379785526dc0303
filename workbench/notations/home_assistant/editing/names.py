"""The names of intents, `<rules>` and `{lists}` in a language's files."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from workbench.execution.pauses import with_pauses
from workbench.files.text import TextFile
from workbench.grammar.rules import Place
from workbench.notations.home_assistant.loading.language import Language
from workbench.notations.home_assistant.loading.layout import BUILT_IN, is_read_only
from workbench.notations.home_assistant.loading.lists import NAME_LISTS
from workbench.notations.home_assistant.syntax.documents import Entries, Items, Node, Scalar, read_node
from workbench.notations.home_assistant.syntax.scalars import place_of
from workbench.notations.home_assistant.syntax.templates import TOKEN, list_and_slot
from workbench.notations.names import Mention, Names, Role
from workbench.problems import InputError

_Keys = tuple[str, ...]  # from the top of a file down to a node
_DEFINED_UNDER = {"<": "expansion_rules", "{": "lists"}


class TemplateNames(Names):
    def __init__(self, language: Language, files: Sequence[TextFile]) -> None:
        self._language, self._files = language, [file for file in files if not is_read_only(file.source)]

    def stem(self, category: str) -> str:
        if category.startswith("{"):
            return list_and_slot(category[1:-1])[0]
        return category[1:-1] if category.startswith("<") else category

    def with_stem(self, category: str, stem: str) -> str:
        return f"{category[0]}{stem}{category[-1]}" if category[:1] in _DEFINED_UNDER else stem

    def is_taken(self, category: str) -> bool:
        return super().is_taken(category) or self._is_defined(category) or self._is_built_in(category)

    def _is_defined(self, category: str) -> bool:
        language, stem = self._language, self.stem(category)
        if category[:1] in _DEFINED_UNDER:
            return stem in (language.rules if category.startswith("<") else language.lists)
        return any(block.intent == category for block in language.blocks)

    def _is_built_in(self, category: str) -> bool:
        documents = (each for each in self._language.documents if each.place.source == BUILT_IN)
        return any(
            self.stem(category) in each.entries(_DEFINED_UNDER.get(category[:1], "intents")) for each in documents
        )

    def obstacle(self, category: str) -> str:
        stem, blocks = self.stem(category), [block for block in self._language.blocks if block.intent == category]
        definitions = [place for place, role in self.mentions(category) if role == "definition"]
        if self._is_built_in(category) or (category.startswith("{") and stem in NAME_LISTS):
            return "Home Assistant itself knows it by this name"
        names_a_file = any(category in PurePath(file.source).stem.split("_") for file in self._files)
        if blocks and (names_a_file or self._language.schema or any(block.combination for block in blocks)):
            return "in this layout, an intent also names files and folders"
        if category.startswith("{") and not definitions:
            return "no file defines such a list, so its name is only that of a slot"
        if any(PurePath(place.source).parent.name == "lists" for place in definitions):
            return "all languages share this list"
        return ""

    def mentions(self, category: str) -> list[Mention]:
        return [mention for mention, _ in self._mentions(category)]

    def replacements(self, category: str, stem: str) -> list[tuple[Place, str]]:
        """A list's name is also that of its slot, which the application knows. So `{old}` becomes `{new:old}`."""
        replacements = []
        for (place, _), written in self._mentions(category):
            name, slot = list_and_slot(written)
            if not written:
                replacements.append((place, stem))
                continue
            first = place.column - (":" not in written and written != name)  # before the @ of {@list}
            whole = place._replace(column=first, end_column=first + len(written))
            replacements.append((whole, slot if slot.removeprefix("@") == stem else f"{stem}:{slot}"))
        return replacements

    def _mentions(self, category: str) -> Iterator[tuple[Mention, str]]:
        """Yield each mention with, for the use of a list, all that stands between its braces."""
        stem, sign = self.stem(category), category[:1]
        seen = set[Place]()  # an alias leads to a node again
        for keys, key, node in self._nodes(stem):
            if sign in _DEFINED_UNDER and isinstance(node, Scalar) and self._is_template(keys, node):
                found = list(self._in_template(node, sign, stem))
            else:
                found = []
            if key and key.text == stem and self._defines(keys, node, sign):
                found.append((self._whole(key, "definition" if "intent_script" not in keys else "use"), ""))
            elif sign not in _DEFINED_UNDER and isinstance(node, Scalar) and node.text == stem:
                found += [(self._whole(node, "use"), "")] * (keys[-2:] == ("intent", "name"))
            yield from (each for each in found if each[0].place not in seen)
            seen.update(mention.place for mention, _ in found)

    def _nodes(self, stem: str) -> Iterator[tuple[_Keys, Scalar | None, Node]]:
        """Yield the nodes of the files that have some text, each with the keys that lead to it, and its own."""
        for file in (file for file in self._files if stem in file.text):
            with contextlib.suppress(InputError):
                yield from with_pauses(_walk(read_node(file.text, file.source)))

    def _is_template(self, keys: _Keys, node: Scalar) -> bool:
        """An automation's trigger knows no rules or lists, and a test's sentences are none."""
        if any(node in each.templates and not each.is_trigger for each in self._language.home.sentences):
            return True
        is_value = "lists" in keys and keys[-1] in ("values", "in")
        return "tests" not in keys and (keys[-1:] == ("sentences",) or keys[-2:-1] == ("expansion_rules",) or is_value)

    def _defines(self, keys: _Keys, node: Node, sign: str) -> bool:
        if sign in _DEFINED_UNDER:
            return keys[-2:-1] == (_DEFINED_UNDER[sign],)
        is_listed = any(node is each.listing and not each.is_trigger for each in self._language.home.sentences)
        return is_listed or keys[-2:-1] in (("intents",), ("intent_script",))

    def _in_template(self, scalar: Scalar, sign: str, stem: str) -> Iterator[tuple[Mention, str]]:
        for token in TOKEN.finditer(scalar.text) if stem in scalar.text else ():
            written = token[0][1:-1]
            if token.lastgroup in ("rule", "list") and token[0][0] == sign and self.stem(token[0]) == stem:
                start = token.start() + 1 + written.index(stem)
                place = place_of(scalar, self._lines(scalar), start, start + len(stem))
                yield Mention(place, "use"), written if sign == "{" else ""

    def _whole(self, scalar: Scalar, role: Role) -> Mention:
        return Mention(place_of(scalar, self._lines(scalar), 0, len(scalar.text)), role)

    def _lines(self, scalar: Scalar) -> list[str]:
        return self._language.lines(scalar.place.source)


def _walk(top: Node) -> Iterator[tuple[_Keys, Scalar | None, Node]]:
    pending: list[tuple[_Keys, Scalar | None, Node]] = [((), None, top)]
    while pending:
        yield (item := pending.pop())
        keys, _, node = item
        if isinstance(node, Entries):
            pending += [((*keys, name), node.keys[name], value) for name, value in node.values.items()]
        elif isinstance(node, Items):
            pending += [(keys, None, each) for each in node.items]
