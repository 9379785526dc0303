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
from workbench.notations.home_assistant.loading.configuration import Listed
from workbench.notations.home_assistant.loading.home import Home
from workbench.notations.home_assistant.loading.layout import (
    BUILT_IN,
    FIXTURES,
    RESPONSES,
    SCHEMA,
    custom_language,
    folder_name,
    is_own_file,
)
from workbench.notations.home_assistant.loading.lists import NAME_LISTS, SlotList, Value, names_in, read_list
from workbench.notations.home_assistant.loading.schema import Declaration, Key, declarations
from workbench.notations.home_assistant.matching.terminals import MOST_SPELT_NUMBERS, Number
from workbench.notations.home_assistant.syntax.documents import (
    Entries,
    Node,
    Scalar,
    data_of,
    expect,
    read_document,
)
from workbench.notations.home_assistant.syntax.scalars import place_of
from workbench.notations.home_assistant.syntax.templates import ListName, Mistake, list_and_slot, parse_template, walk
from workbench.problems import InputError, Problem

_INLINE_RANGE = re.compile(r"([0-9]{1,18})\.\.([0-9]{1,18})(?:,([0-9]{1,18}))?")
_ENDINGS = re.compile(r"(?<=\w)[\[(]([\w'|]+)[\])](?!\w)")
_MOST_MISTAKES = 30
OF_SENTENCES, _OF_TESTS = {"intents", "lists", "expansion_rules", "skip_words"}, {"tests", *NAME_LISTS.values()}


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
    listing: Node | None = None  # its one template or their list, if it stands in a home's configuration
    is_trigger: bool = False  # of an automation, which knows nothing of the language

    def is_tied(self, template: Scalar | None) -> bool:
        """Whether a change to a template, or a new one, could reach other settings through a YAML alias."""
        return self.listing is not None and (self.listing.is_aliased or bool(template and template.is_aliased))

    @property
    def is_built_in(self) -> bool:
        return not self.is_own and self.node.place.source == BUILT_IN


class Language:
    """Later files override earlier ones. Mistakes do not stop the reading, and are listed in `mistakes`."""

    def __init__(self, files: Sequence[TextFile], speech_to_phrase: bool = False, home: Home | None = None) -> None:
        """`files` have templates, and `home` a user's other files. `speech_to_phrase` keeps just marked blocks."""
        self._is_lean, self.home = speech_to_phrase, home or Home(())
        self.code = ""
        self._texts = {file.source: file.text for file in (*self.home.files, *files)}
        self.has_built_in = BUILT_IN in self._texts
        self.blocks: list[Block] = []
        self.rules: dict[str, Scalar] = {}
        self.lists: dict[str, SlotList] = {}
        self.list_definitions: dict[str, list[Node]] = {}  # of each shared list, in the order of the files
        self.skip_words: list[str] = []
        self.is_unspaced = False
        self.mistakes: list[Problem] = []
        self.warnings: list[Problem] = []
        self.unnamed: set[str] = set()  # those of `NAME_LISTS` that take any words
        self._names = {slot: list(values) for slot, values in self.home.names.items()}
        self._kinds: dict[tuple[Value, ...], list[Value]] = {}
        self._block_counts: Counter[tuple[str, str]] = Counter()
        self.schema: Entries | None = None
        self.declared: dict[Key, Declaration] = {}
        self.response_files: list[TextFile] = []  # a mistake in one does not keep sentences from matching
        self.documents: list[Entries] = []
        for file in files:
            self._attempt(partial(self._open, file))
        for document in self.documents:
            self._attempt(partial(self._read, document))
        self.code = self.code or self.home.code
        for name in self.list_definitions:
            self._attempt(partial(self._add_list, name))
        for listed in () if speech_to_phrase else self.home.sentences:
            self._add_listed(listed)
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
        return bool(self.home.names) or any(key in each.values for each in others for key in NAME_LISTS.values())

    @property
    def own_documents(self) -> list[Entries]:
        """The files of custom sentences."""
        keys = ((each, each.values.keys()) for each in self.documents)
        others = (each for each, own in keys if own & OF_SENTENCES or not own & _OF_TESTS)
        return [each for each in others if is_own_file(each.place.source)]

    def kinds_of(self, values: tuple[Value, ...]) -> list[Value]:
        """Return for each of a list's values the first one with the same context. It fits the same blocks."""
        if values not in self._kinds:
            firsts: dict[object, Value] = {}
            self._kinds[values] = [firsts.setdefault((repr(v.context), v.is_unrestricted), v) for v in values]
        return self._kinds[values]

    def problem_in(self, scalar: Scalar, mistake: Mistake) -> Problem:
        """Say where in its file a template has a mistake."""
        end = min(mistake.offset + 1, len(scalar.text))
        line = place_of(scalar, self.lines(scalar.place.source), min(mistake.offset, end), end).line
        return Problem(scalar.place.source, line, mistake.described(scalar.text))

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
        is_replacing = "lists" in path.parts[-3:-1] and not self.has_built_in
        for name, node in document.entries("lists").items():  # a language's list replaces the one that all share
            self.list_definitions[name] = [node] if is_replacing else [*self.list_definitions.get(name, ()), node]
        self.skip_words += [word.text for word in document.each("skip_words", Scalar)]
        self.is_unspaced = bool(document.mapping("settings").get("ignore_whitespace", self.is_unspaced))
        for intent, node in document.entries("intents").items():
            self._add_blocks(intent, expect(node, Entries, f"the intent {intent}"), "")
        if "data" in document.values and custom_language(document.place.source) is None:
            self._add_blocks(folder_name(document.place.source), document, path.stem)
        for slot, key in NAME_LISTS.items():
            if key in document.values or "tests" in document.values:
                are_plain = "tests" not in document.values and path.name != FIXTURES
                self._names.setdefault(slot, []).extend(names_in(document, key, are_plain))

    def _add_blocks(self, intent: str, parent: Entries, combination: str) -> None:
        if "data" not in parent.values and not any(block.intent == intent for block in self.blocks):
            raise parent.mistake(f"the intent {intent} has no data: its blocks of sentences go there")
        nodes = parent.each("data", Entries)
        kept = [node for node in nodes if not (combination and node.data("speech_to_phrase"))] or nodes
        kept = [node for node in nodes if node.data("speech_to_phrase")] if self._is_lean else kept
        is_own = is_own_file(parent.place.source)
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
        tag = self._next_tag(intent, node)
        keywords = tuple(keyword.text for keyword in node.each("required_keywords", Scalar))
        own = tuple(node.each("sentences", Scalar)), _rules(node), self._lists(node)
        excludes = node.mapping("excludes_context")
        self.blocks.append(Block(intent, tag, node, *own, slots, requires, excludes, keywords, combination, is_own))

    def _next_tag(self, intent: str, node: Node) -> str:
        stem = PurePath(node.place.source).stem
        self._block_counts[intent, stem] += 1
        return f"{stem}.{self._block_counts[intent, stem]}"

    def _add_listed(self, listed: Listed) -> None:
        intent, node, listing, templates, is_trigger = listed
        others: list[Block | Listed] = [*self.blocks, *self.home.sentences]
        intents = {each.intent for each in others if not each.is_trigger}
        intent += "Automation" * (is_trigger and intent in intents)
        parts = (part for scalar in templates if is_trigger for part in walk(parse_template(scalar.text)))
        # Home Assistant makes a wildcard of each slot's name, so that {list:slot} finds no list.
        slots = (list_and_slot(part.written) for part in parts if isinstance(part, ListName))
        lists = {name: SlotList(node) for name, slot in slots if name == slot.removeprefix("@")}
        lists = {name: each for name, each in lists.items() if not self.inline_range(name)}
        block = Block(intent, self._next_tag(intent, node), node, templates, lists=lists)
        self.blocks.append(replace(block, is_own=True, listing=listing, is_trigger=is_trigger))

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

    def _list(self, name: str, *definitions: Node) -> SlotList:
        found = read_list(name, definitions, self.code)
        if found.node and found.number and found.number.language and found.number.size > MOST_SPELT_NUMBERS:
            message = f"only the first {MOST_SPELT_NUMBERS:,} numbers of {name} are matched as words; all are as digits"
            self.warnings.append(found.node.warning(message, "limit"))
        return found

    def _add_list(self, name: str) -> None:
        self.lists[name] = self._list(name, *self.list_definitions[name])

    def inline_range(self, name: str) -> SlotList | None:
        """Return the list that a name such as `1..9` stands for."""
        if not (found := _INLINE_RANGE.fullmatch(name)):
            return None
        whole = range(int(found[1]), int(found[2]) + 1, int(found[3] or 1) or 1)
        return SlotList(None, number=Number(name, whole, language=self.code)) if whole else None

    def _add_names(self) -> None:
        for slot in NAME_LISTS:
            if self._names.get(slot) or (slot in self._names and slot not in self.lists):
                own = None if self.has_built_in else self.lists.get(slot)  # in a home, its names replace such a list
                self.lists[slot] = SlotList(None, (*((own and own.values) or ()), *self._names[slot]))
            elif slot not in self.lists:
                self.lists[slot] = SlotList(None)
                self.unnamed.add(slot)


def _rules(parent: Entries) -> dict[str, Scalar]:
    return {name: expect(node, Scalar, f"the rule {name}") for name, node in parent.entries("expansion_rules").items()}
