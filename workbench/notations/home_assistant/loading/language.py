"""What the files of one language define together: blocks of templates, rules, lists, names and settings."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import PurePath
from typing import Any
from unicodedata import category, normalize

from workbench.files.text import TextFile
from workbench.notations.home_assistant.editing.house_style import HouseStyle
from workbench.notations.home_assistant.loading.layout import FIXTURES, RESPONSES, SCHEMA, folder_name, is_in_checkout
from workbench.notations.home_assistant.loading.schema import Declaration, Key, declarations
from workbench.notations.home_assistant.matching.terminals import FRACTIONS, MOST_SPELT_NUMBERS, Number
from workbench.notations.home_assistant.syntax.documents import (
    Entries,
    Items,
    Node,
    Scalar,
    data_of,
    expect,
    read_document,
)
from workbench.notations.home_assistant.syntax.scalars import place_of
from workbench.problems import InputError, Problem

NAME_LISTS = {"name": "entities", "area": "areas", "floor": "floors"}
_INLINE_RANGE = re.compile(r"([0-9]{1,18})\.\.([0-9]{1,18})(?:,([0-9]{1,18}))?")
_ENDINGS = re.compile(r"(?<=\w)[\[(]([\w'|]+)[\])](?!\w)")
_MOST_MISTAKES = 30


@dataclass(frozen=True, eq=False)
class Value:
    """One value of a list. Without `out`, the slot gets the words said, or a bare value as the list spells it."""

    scalar: Scalar
    out: Any = None
    context: dict[str, Any] = field(default_factory=dict)
    is_unrestricted: bool = False  # a device whose domain is not given fits every block
    items: Items | None = None  # the list in the file that holds it
    is_name: bool = False  # of a device, an area or a floor
    is_bare: bool = False  # written without `in`

    @property
    def means_itself(self) -> bool:
        """Whether its slot gets just the words that are said."""
        return self.is_name or self.out in (None, self.scalar.text)


@dataclass(frozen=True, eq=False)
class SlotList:
    """A list of values, a range, or else a wildcard. `node` is where it is defined, if anywhere."""

    node: Node | None
    values: tuple[Value, ...] | None = None
    number: Number | None = None
    multiplier: float = 1


@dataclass(frozen=True, eq=False)
class Block:
    """Templates of one intent that share their slots and conditions. `tag` tells it from all other blocks."""

    intent: str
    tag: str
    node: Entries
    templates: tuple[Scalar, ...] = ()
    rules: dict[str, Scalar] = field(default_factory=dict)
    lists: dict[str, SlotList] = field(default_factory=dict)
    slots: dict[str, Any] = field(default_factory=dict)
    requires: dict[str, Any] = field(default_factory=dict)
    excludes: dict[str, Any] = field(default_factory=dict)
    keywords: tuple[str, ...] = ()
    combination: str = ""  # the name of its file, where each intent has a folder
    is_own: bool = False  # a user's, and not the language's


class Language:
    """Later files override earlier ones. Mistakes do not stop the reading, and are listed in `mistakes`."""

    def __init__(self, files: Sequence[TextFile], speech_to_phrase: bool = False) -> None:
        """With `speech_to_phrase`, it has only the blocks that are marked so."""
        self._is_lean = speech_to_phrase
        self.code = ""
        self._texts = {file.source: file.text for file in files}
        self.blocks: list[Block] = []
        self.rules: dict[str, Scalar] = {}
        self.lists: dict[str, SlotList] = {}
        self.skip_words: list[str] = []
        self.is_unspaced = False
        self.mistakes: list[Problem] = []
        self.warnings: list[Problem] = []
        self.unnamed: set[str] = set()  # those of `NAME_LISTS` that take any words
        self._names: dict[str, list[Value]] = {}
        self._block_counts: Counter[tuple[str, str]] = Counter()
        self.schema: Entries | None = None
        self.declared: dict[Key, Declaration] = {}
        self.response_files: list[TextFile] = []  # a mistake in one does not keep sentences from matching
        self.documents: list[Entries] = []
        for file in files:
            self._attempt(partial(self._open, file))
        for document in self.documents:
            self._attempt(partial(self._read, document))
        self._add_names()

    def lines(self, source: str) -> list[str]:
        return self._texts.get(source, "").split("\n")

    @property
    def templates(self) -> list[str]:
        """The texts of the shared rules and of all blocks' templates."""
        scalars = [*self.rules.values(), *(scalar for block in self.blocks for scalar in block.templates)]
        return [scalar.text for scalar in scalars]

    @cached_property
    def has_marks(self) -> bool:
        """Whether it is written with combining marks, as Hindi and Thai are."""
        return any(category(each)[0] == "M" for each in set(normalize("NFC", "".join(self.templates))))

    @cached_property
    def house_style(self) -> HouseStyle:
        return HouseStyle(self.templates, self.endings, self.is_unspaced)

    @cached_property
    def endings(self) -> frozenset[str]:
        """The endings that templates glue to words, such as the s of light[s]."""
        found = (each for text in self.templates for each in _ENDINGS.findall(text))
        return frozenset(ending.lower() for each in found for ending in each.split("|"))

    @property
    def test_files(self) -> list[str]:
        return [document.place.source for document in self.documents if "tests" in document.values]

    @property
    def has_own_names(self) -> bool:
        """Whether a user lists devices, areas or floors, besides any that tests have."""
        others = (
            each for each in self.documents if not ("tests" in each.values or each.place.source.endswith(FIXTURES))
        )
        return any(key in each.values for each in others for key in NAME_LISTS.values())

    def line_of(self, scalar: Scalar, offset: int) -> int:
        """Return the line on which a character of a template stands."""
        end = min(offset + 1, len(scalar.text))
        return place_of(scalar, self.lines(scalar.place.source), min(offset, end), end).line

    def _attempt(self, step: Callable[[], object]) -> None:
        try:
            step()
        except InputError as error:
            self.mistakes += error.problems[: _MOST_MISTAKES - len(self.mistakes)]

    def _open(self, file: TextFile) -> None:
        if PurePath(file.source).parts[-3:-2] == (RESPONSES,) and self.schema:
            self.response_files.append(file)
            return
        document = read_document(file.text, file.source)
        if PurePath(file.source).name == SCHEMA and not {"intents", "language"} & document.values.keys():
            self.schema, self.declared = document, declarations(document)
        else:
            self.documents.append(document)
            self.code = self.code or document.text("language") or ""

    def _read(self, document: Entries) -> None:
        path = PurePath(document.place.source)
        self.rules |= _rules(document)
        for name, slot_list in self._lists(document).items():
            old = self.lists.get(name)
            # In the folder of lists, a language's replaces the shared one. Elsewhere the values add up.
            if old and old.values and slot_list.values and "lists" not in path.parts[-3:-1]:
                slot_list = replace(slot_list, values=old.values + slot_list.values)
            self.lists[name] = slot_list
        self.skip_words += [word.text for word in document.each("skip_words", Scalar)]
        self.is_unspaced = bool(document.mapping("settings").get("ignore_whitespace", self.is_unspaced))
        for intent, node in document.entries("intents").items():
            self._add_blocks(intent, expect(node, Entries, f"the intent {intent}"), "")
        if "data" in document.values:
            self._add_blocks(folder_name(document.place.source), document, path.stem)
        for slot, key in NAME_LISTS.items():
            if key in document.values or "tests" in document.values:
                self._names.setdefault(slot, []).extend(_named(document, key))

    def _add_blocks(self, intent: str, parent: Entries, combination: str) -> None:
        if "data" not in parent.values:
            raise parent.mistake(f"the intent {intent} has no data: its blocks of sentences go there")
        nodes = parent.each("data", Entries)
        kept = [node for node in nodes if not (combination and node.data("speech_to_phrase"))] or nodes
        kept = [node for node in nodes if node.data("speech_to_phrase")] if self._is_lean else kept
        is_own = not is_in_checkout(parent.place.source)
        if combination and self.declared and not is_own and (intent, combination) not in self.declared:
            message = f"{SCHEMA} declares no {combination} for {intent}, so this file is not loaded"
            self.warnings.append(Problem(parent.place.source, 1, message, "warning", "notation"))
            return
        for node in kept:
            self._attempt(partial(self._add_block, intent, node, combination, is_own))

    def _add_block(self, intent: str, node: Entries, combination: str, is_own: bool) -> None:
        if "sentences" not in node.values:
            raise node.mistake(f"this block of {intent} has no sentences")
        requires, slots = node.mapping("requires_context"), node.mapping("slots")
        if combination and (domains := node.data("name_domains")):
            requires["domain"] = self._domains(node, intent, combination) if isinstance(domains, str) else domains
        if domain := node.data("inferred_domain"):
            slots = {"domain": domain} | slots
        stem = PurePath(node.place.source).stem
        self._block_counts[intent, stem] += 1
        tag = f"{stem}.{self._block_counts[intent, stem]}"
        keywords = tuple(keyword.text for keyword in node.each("required_keywords", Scalar))
        own = tuple(node.each("sentences", Scalar)), _rules(node), self._lists(node)
        excludes = node.mapping("excludes_context")
        self.blocks.append(Block(intent, tag, node, *own, slots, requires, excludes, keywords, combination, is_own))

    def _domains(self, block: Entries, intent: str, combination: str) -> Any:
        """Look a named group of domains up in the checkout's list of intents."""
        node: Node | None = self.schema
        name = block.text("name_domains")
        for key in (intent, "slot_combinations", combination, "name_domain_groups", str(name)):
            node = node.values.get(key) if isinstance(node, Entries) else None
        if node is None:
            cause = f"{SCHEMA} has no group of domains called {name} for {intent} and {combination}"
            raise block.values["name_domains"].mistake(cause)
        return data_of(node)

    def _lists(self, parent: Entries) -> dict[str, SlotList]:
        return {name: self._list(name, node) for name, node in parent.entries("lists").items()}

    def _list(self, name: str, node: Node) -> SlotList:
        entries = expect(node, Entries, f"the list {name}")
        if "values" in entries.values:
            values = entries.get("values", Items)
            return SlotList(node, tuple(_value(item, values) for item in (values.items if values else ())))
        if limits := entries.get("range", Entries):
            return self._range(name, limits, node)
        if entries.data("wildcard"):
            return SlotList(node)
        raise node.mistake(f"the list {name} needs values, a range, or wildcard: true")

    def _range(self, name: str, node: Entries, definition: Node) -> SlotList:
        given = {"step": 1, "multiplier": 1, "digits": True, "words": True} | data_of(node)
        try:
            first, last, step = (int(given[key]) for key in ("from", "to", "step"))
            multiplier = float(given["multiplier"])
        except (KeyError, TypeError, ValueError):
            raise node.mistake(f"the range {name} needs numbers for from and to, and for any step") from None
        if first > last or step < 1:
            raise node.mistake(f"the range {name} must go upward, in steps of 1 or more")
        if (fractions := node.text("fractions")) and fractions not in FRACTIONS:
            raise node.mistake(f"fractions must be halves or tenths, not {fractions}")
        language = (node.text("words_language") or self.code) if given["words"] else ""
        whole, parts = range(first, last + 1, step), FRACTIONS.get(fractions or "", 1)
        number = Number(f"{first}..{last}", whole, parts, bool(given["digits"]), language)
        if language and number.size > MOST_SPELT_NUMBERS:
            message = f"only the first {MOST_SPELT_NUMBERS:,} numbers of {name} are matched as words; all are as digits"
            self.warnings.append(Problem(node.place.source, node.place.line, message, "warning", "limit"))
        return SlotList(definition, number=number, multiplier=multiplier)

    def inline_range(self, name: str) -> SlotList | None:
        """Return the list that a name such as `1..9` stands for."""
        if not (found := _INLINE_RANGE.fullmatch(name)):
            return None
        whole = range(int(found[1]), int(found[2]) + 1, int(found[3] or 1) or 1)
        return SlotList(None, number=Number(name, whole, language=self.code)) if whole else None

    def _add_names(self) -> None:
        for slot in NAME_LISTS:
            if self._names.get(slot) or (slot in self._names and slot not in self.lists):
                listed = (slot_list.values if (slot_list := self.lists.get(slot)) else None) or ()
                self.lists[slot] = SlotList(None, (*listed, *self._names[slot]))
            elif slot not in self.lists:
                self.lists[slot] = SlotList(None)
                self.unnamed.add(slot)


def _rules(parent: Entries) -> dict[str, Scalar]:
    return {name: expect(node, Scalar, f"the rule {name}") for name, node in parent.entries("expansion_rules").items()}


def _value(node: Node, items: Items | None) -> Value:
    if not isinstance(node, Entries) or (node.is_flow and "in" not in node.values):
        return Value(expect(node, Scalar, "a value"), items=items, is_bare=True)
    if (said := node.get("in", Scalar)) is None:
        raise node.mistake("this value has no in: the words that are said")
    return Value(said, node.data("out"), node.mapping("context"), items=items)


def _named(document: Entries, key: str) -> list[Value]:
    """Read the entities, areas or floors of a test file or a user's list. Each is a name, or has one."""
    values, items = [], document.get(key, Items)
    for node in document.each(key, Node):
        if isinstance(node, Scalar):
            values.append(Value(node, node.text.strip(), {}, key == "entities", items, is_name=True))
            continue
        entries = expect(node, Entries, f"each of the {key}")
        if (name := entries.get("name", Scalar)) is None:
            raise node.mistake(f"this one of the {key} has no name")
        context = entries.mapping("attributes") if key == "entities" else {}
        if key == "entities" and (domain := entries.text("domain") or (entries.text("id") or "").partition(".")[0]):
            context = {"domain": domain} | context
        is_unrestricted = key == "entities" and "domain" not in context
        for said in (name, *entries.each("aliases", Scalar)):
            values.append(Value(said, name.text.strip(), context, is_unrestricted, items, is_name=True))
    return values
