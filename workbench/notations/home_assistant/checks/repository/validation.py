"""What the repository's validator asks of a language's files, apart from running their tests."""

import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import PurePath

from workbench.notations.home_assistant.checks.repository.checkout import Checkout
from workbench.notations.home_assistant.checks.repository.responses import Responses
from workbench.notations.home_assistant.checks.repository.template_rules import (
    form_faults,
    optional_faults,
    slot_faults,
    slots_in,
    value_faults,
)
from workbench.notations.home_assistant.loading.layout import SCHEMA
from workbench.notations.home_assistant.loading.schema import Declaration
from workbench.notations.home_assistant.syntax.documents import Entries, Items, Node, Scalar, data_of
from workbench.notations.home_assistant.syntax.templates import ListName, Mistake, RuleName, parse_template, walk
from workbench.problems import Problem

Finding = tuple[Node, str]

_OPPOSITES = (("increase", "decrease"), ("pause", "unpause"), ("next", "previous"))
_BLOCK_KEYS = ("sentences", "response", "example", "speech_to_phrase")
_TIMER_KEYS = "name area is_active total_seconds_left start_hours start_minutes start_seconds rounded_hours_left"
_TIMER_KEYS += " rounded_minutes_left rounded_seconds_left"
# For each list in a file of tests, the keys that its items must have, and those that they may have.
TEST_KEYS = {
    "entities": ("name domain", "state state_with_unit area attributes is_exposed floor"),
    "areas": ("name", "floor context_area"),
    "floors": ("name", ""),
    "timers": ("", _TIMER_KEYS),
    "media": ("title", ""),
    "tests": ("sentences", "response slots timers media intent context inferred_domain"),
}
_TEXT_KEYS = ("name", "domain", "state", "state_with_unit", "area", "title", "response")


def problem(node: Node, message: str) -> Problem:
    return Problem(node.place.source, node.place.line, message, kind="repository")


class Validator:
    def __init__(self, checkout: Checkout, responses: Responses) -> None:
        self._checkout, self._responses, self._rules = checkout, responses, checkout.language.rules

    def of_intents(self, intents: Collection[str]) -> Iterator[Finding]:
        checkout = self._checkout
        for key, document in (*checkout.sentences.items(), *checkout.tests.items()):
            if key[0] in intents and key not in checkout.declared:
                yield document, _undeclared(*key, checkout)
        for key, declared in checkout.declared.items():
            if key[0] in intents:
                yield from self._combination(declared)
        for intent, texts in self._responses.texts.items():
            yield from self._response_file(intent, texts) if intent in intents else ()

    def of_shared_files(self) -> Iterator[Finding]:
        for document in self._checkout.others["rules"]:
            yield from self._language_key(document)
            for node in document.entries("expansion_rules").values():
                if isinstance(node, Scalar):
                    yield from ((node, fault) for fault in (*optional_faults(node.text), *self._references(node)))
        for document in self._checkout.others["lists"]:
            if PurePath(document.place.source).parent.name == self._checkout.code:
                yield from self._language_key(document)
                yield from _values(document)

    def _combination(self, declared: Declaration) -> Iterator[Finding]:
        checkout, key = self._checkout, (declared.intent, declared.name)
        sentences, tests, name = checkout.sentences.get(key), checkout.tests.get(key), "/".join(key)
        if declared.importance == "required" and not (sentences or tests):
            yield declared.node, f"{name} is required, and {checkout.code} has neither templates nor tests for it"
        elif sentences and not tests and (checkout.is_strict or declared.importance == "required"):
            yield sentences, f"these templates have no file of tests: tests/{checkout.code}/{name}.yaml"
        for block in sentences.each("data", Entries) if sentences else ():
            yield from self._block(block, declared)
        if sentences and checkout.is_strict:
            yield from self._language_key(sentences)
            yield from _keys(sentences, ["data"], ["language"])
            yield from _domains(sentences, declared)
        if tests and sentences and checkout.is_strict:
            yield from self._language_key(tests)
            yield from _test_file(tests, declared)

    def _block(self, block: Entries, declared: Declaration) -> Iterator[Finding]:
        is_strict, keys = self._checkout.is_strict, self._responses.texts.get(declared.intent, {})
        if self._responses.exist and (key := block.text("response")) is None:
            yield block, "this block names no response"
        elif (
            self._responses.exist and is_strict and key not in keys and not self._responses.mistakes_in(declared.intent)
        ):
            file = f"responses/{self._checkout.code}/{declared.intent}.yaml"
            yield block.values["response"], f"{file} has no response {key}. It has {', '.join(keys) or 'none'}"
        for template in block.each("sentences", Scalar):
            try:
                faults = [*self._references(template), *_opposites(template, declared.intent)]
                if is_strict:
                    faults += [
                        *form_faults(template.text),
                        *slot_faults(slots_in(template.text, self._rules), declared),
                    ]
            except Mistake as mistake:  # in a block that is only for speech-to-phrase
                faults = [mistake.cause]
            yield from ((template, fault) for fault in faults)
        if is_strict:
            needed = ["name_domains"] * bool(declared.name_domains) + ["inferred_domain"] * bool(
                declared.inferred_domains
            )
            yield from _keys(block, needed, _BLOCK_KEYS)

    def _references(self, template: Scalar) -> Iterator[str]:
        checkout = self._checkout
        for part in walk(parse_template(template.text)):
            if isinstance(part, RuleName) and part.name not in checkout.rule_names:
                yield f"<{part.name}> is not defined in rules/{checkout.code}"
            elif isinstance(part, ListName) and part.name not in checkout.list_names:
                yield f"{{{part.name}}} is not defined in lists or lists/{checkout.code}"

    def _response_file(self, intent: str, texts: dict[str, Scalar]) -> Iterator[Finding]:
        document = self._responses.documents[intent]
        yield from self._language_key(document)
        if all(intent != each for each, _ in self._checkout.declared):
            yield document, f"{SCHEMA} has no intent {intent}"
        for key, scalar in texts.items():
            if not isinstance(data_of(scalar), str):
                yield scalar, f"the response {key} must be text. Put it in quotes"

    def _language_key(self, document: Entries) -> Iterator[Finding]:
        if (code := document.data("language")) != self._checkout.code:
            given = "is missing" if code is None else f"is {code}"
            yield document.values.get("language", document), f"the language {given}, and must be {self._checkout.code}"


def _undeclared(intent: str, name: str, checkout: Checkout) -> str:
    if not (names := [own for each, own in checkout.declared if each == intent]):
        return f"{SCHEMA} has no intent {intent}, so this file is never loaded"
    return f"{SCHEMA} declares no {name} for {intent}, so this file is never loaded. It has {', '.join(names)}"


def _keys(node: Entries, needed: Iterable[str], allowed: Iterable[str]) -> Iterator[Finding]:
    yield from ((node, f"{key} is missing here") for key in needed if key not in node.values)
    known = {*needed, *allowed}
    yield from ((node.keys[key], f"the validator does not allow {key} here") for key in node.values if key not in known)


def _domains(document: Entries, declared: Declaration) -> Iterator[Finding]:
    groups = declared.node.mapping("name_domain_groups")
    for key, allowed in ("name_domains", declared.name_domains), ("inferred_domain", declared.inferred_domains):
        covered: set[str] = set()
        for block in (each for each in document.each("data", Entries) if allowed and key in each.values):
            given = block.data(key)
            domains = list(map(str, given if isinstance(given, list) else groups.get(given, [given])))
            covered.update(domains)
            for domain in (each for each in domains if each not in allowed):
                yield block.values[key], f"{declared.name} is not for the domain {domain}, only {', '.join(allowed)}"
        for domain in (each for each, level in allowed.items() if level == "required" and each not in covered):
            yield document, f"the domain {domain} is required, and no block here has it under {key}"


def _test_file(document: Entries, declared: Declaration) -> Iterator[Finding]:
    yield from _keys(document, ["tests"], ["language", *TEST_KEYS])
    for key, (needed, allowed) in TEST_KEYS.items():
        items = document.values.get(key)
        for item in items.items if isinstance(items, Items) else ():
            if not isinstance(item, Entries):
                yield item, f"each of the {key} must have {needed or 'keys'}"
                continue
            yield from _keys(item, needed.split(), allowed.split())
            texts = [*(item.values[k] for k in _TEXT_KEYS if k in item.values), *item.each("sentences", Node)]
            for node in (each for each in texts if isinstance(each, Scalar) and not isinstance(data_of(each), str)):
                yield node, f"YAML does not read {node.text or 'a blank'} as text. Put it in quotes"
    marked = [each for each in document.each("areas", Node) if isinstance(each, Entries) and each.data("context_area")]
    for area in marked[declared.has_context_area :]:
        yield (
            area,
            "only one area can be the speaker's"
            if declared.has_context_area
            else f"{declared.name} does not use the speaker's area",
        )


def _values(document: Entries) -> Iterator[Finding]:
    for node in document.entries("lists").values():
        for value in node.each("values", Node) if isinstance(node, Entries) else ():
            said, out = (value.values.get("in"), value.data("out")) if isinstance(value, Entries) else (value, None)
            yield from _keys(value, ["in", "out"], []) if isinstance(value, Entries) else ()
            if isinstance(said, Scalar) and not isinstance(data_of(said), str):
                yield said, f"YAML does not read {said.text} as text. Put it in quotes"
            elif isinstance(said, Scalar):
                yield from ((said, fault) for fault in value_faults(said.text, out))


def _opposites(template: Scalar, intent: str) -> Iterator[str]:
    own = _words(intent)
    for name in dict.fromkeys(part.name for part in walk(parse_template(template.text)) if isinstance(part, RuleName)):
        for one, other in (pair[::step] for pair in _OPPOSITES for step in (1, -1)):
            if one in own and other in _words(name) and one not in _words(name):
                yield f"{intent} means {one}, and <{name}> means {other}"


def _words(name: str) -> set[str]:
    return set(re.split(r"[\W_]+", re.sub("(?=[A-Z])", "_", name).lower()))
