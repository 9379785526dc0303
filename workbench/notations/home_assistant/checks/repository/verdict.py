"""The repository's verdict on a language: its validator's, and that of its tests."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any

from workbench.grammar.sentences import Sentence
from workbench.notations.base import Replacement
from workbench.notations.home_assistant.checks.repository.checkout import Checkout
from workbench.notations.home_assistant.checks.repository.lean_blocks import lean_faults
from workbench.notations.home_assistant.checks.repository.matches import FIXTURE_KEYS, Match, fixtures_of
from workbench.notations.home_assistant.checks.repository.new_files import new_combination
from workbench.notations.home_assistant.checks.repository.responses import Responses, Unrendered
from workbench.notations.home_assistant.checks.repository.samples import Sampler
from workbench.notations.home_assistant.checks.repository.validation import Validator, problem
from workbench.notations.home_assistant.loading.language import Language
from workbench.notations.home_assistant.loading.layout import part_of
from workbench.notations.home_assistant.loading.lists import NAME_LISTS
from workbench.notations.home_assistant.loading.schema import Declaration, Key
from workbench.notations.home_assistant.loading.tests import tests_in
from workbench.notations.home_assistant.matching.matcher import TemplateMatching
from workbench.notations.home_assistant.syntax.documents import Entries, Scalar, read_document
from workbench.notations.repository import Combination, Matcher, Repository, Win
from workbench.problems import InputError, Problem

Wins = Mapping[Sentence, Win | None]
_TRIES = 60  # sentences for each untested template


def repository_of(matching: TemplateMatching) -> "TemplateRepository | None":
    return _repository_of(matching, matching.language)


@lru_cache(maxsize=1)
def _repository_of(matching: TemplateMatching, language: Language) -> "TemplateRepository | None":
    return TemplateRepository(checkout, matching) if (checkout := Checkout.of(language)) else None


class TemplateRepository(Repository):
    def __init__(self, checkout: Checkout, matching: TemplateMatching) -> None:
        self.checkout, self.matching = checkout, matching

    @cached_property
    def responses(self) -> Responses:
        return Responses(self.checkout.language)

    @cached_property
    def _tests(self) -> dict[Key, tuple[Sentence, ...]]:
        return {key: tests_in(file) for key, file in self.checkout.tests.items() if key in self.checkout.declared}

    def tests(self) -> list[Sentence]:
        return [sentence for sentences in self._tests.values() for sentence in sentences]

    def problems(self, wins: Wins) -> list[Problem]:
        checkout, validator = self.checkout, Validator(self.checkout, self.responses)
        keys = [key for key, tests in self._tests.items() if all(test in wins for test in tests)]
        intents, found = {intent for intent, _ in keys}, list(self.responses.mistakes)
        try:
            if len(keys) == len(self._tests):
                intents.update(self.responses.texts, (key[0] for key in (*checkout.declared, *checkout.sentences)))
                intents.update(key[0] for key in checkout.tests)
                found += [problem(*each) for each in validator.of_shared_files()]
            found += [problem(*each) for each in validator.of_intents(intents)]
            found += lean_faults(
                checkout.language, [each for key, each in checkout.sentences.items() if key[0] in intents]
            )
        except InputError as error:  # a key holds something of the wrong kind
            found += error.problems
        for key in keys:
            found += self._failures(key, wins)
            found += [
                problem(each, "no test has this template as its best match")
                for each in self._untested(key, map(wins.get, self._tests[key]))
            ]
        return list(dict.fromkeys(found))

    def _failures(self, key: Key, wins: Wins) -> Iterator[Problem]:
        document, declared = self.checkout.tests[key], self.checkout.declared[key]
        by_place = {(test.line, test.tokens): test for test in self._tests[key]}
        for group in document.each("tests", Entries):
            expected = group.mapping("slots") | (
                {"domain": list(declared.inferred_domains)} if declared.inferred_domains else {}
            )
            if expected.keys() != set(declared.slots):
                yield problem(
                    group, f"a test of {key[1]} must have just the slots {', '.join(declared.slots) or 'none'}"
                )
                continue
            if self.responses.exist and "response" not in group.values:
                yield problem(group, "this test has no response")
            fixtures = fixtures_of(document, group)
            for scalar in group.each("sentences", Scalar):
                test = by_place.get((scalar.place.line, tuple(scalar.text.split())))
                win = wins.get(test) if test else None
                match = Match(self.matching, win) if win else None
                if cause := self._failure(match, declared, expected, document) if test else None:
                    yield problem(scalar, cause if match else f"{cause}: “{scalar.text}”")
                elif match and self.responses.exist and "response" in group.values:
                    yield from self._wrong_response(match, scalar, group, fixtures)

    def _failure(
        self, match: Match | None, declared: Declaration, expected: dict[str, Any], document: Entries
    ) -> str | None:
        if match is None:
            return "no template matches this test"
        for name, slot, values in match.names():
            if all(value.scalar.place.source != document.place.source for value in values):
                return f"{match.slots.get(slot)} is not among this file's {NAME_LISTS[name]}, and a test has no others"
        if match.key != (declared.intent, declared.name):
            return f"its best match is in {'/'.join(match.key)}, not in {declared.intent}/{declared.name}"
        for slot in sorted(expected.keys() | match.slots.keys()):
            if slot not in match.slots or slot not in expected:
                return f"its best match {'lacks' if slot in expected else 'also has'} the slot {slot}"
            if not _fits(match.slots[slot], expected[slot]):
                return f"its best match has {slot}: {match.slots[slot]!r}, and the test expects {expected[slot]!r}"
        entities = (each for each in document.each("entities", Entries) if each.text("name") == match.slots.get("name"))
        for domain in (each.text("domain") for each in entities) if declared.name_domains else ():
            if domain not in declared.name_domains:
                return f"{declared.name} is not for a device of the domain {domain}"
        return None

    def _wrong_response(self, match: Match, at: Scalar, group: Entries, fixtures: dict[str, Any]) -> Iterator[Problem]:
        key, texts = match.response_key, self.responses.texts.get(match.key[0], {})
        if self.responses.mistakes_in(match.key[0]):  # those are the cause, and are listed
            return
        try:
            text = self.response(match, fixtures)
        except Unrendered as error:
            file = self.checkout.tests[match.key]
            if error.is_unmodelled or file.values.keys() - {"language", "tests", *FIXTURE_KEYS}:
                message = f"the response {key} was not checked: {error.cause}"
                yield Problem(texts[key].place.source, texts[key].place.line, message, "warning", "unchecked")
            else:
                yield problem(
                    at, f"the response {key} cannot be rendered: {error.cause.rstrip('.')}. {self._see(match)}"
                )
            return
        if text != group.data("response"):
            found = f"reads “{text}”" if key in texts else "does not exist"
            expected = group.text("response") or ""
            yield problem(at, f"the response {key} {found}, and the test expects “{expected}”. {self._see(match)}")

    def _see(self, match: Match) -> str:
        """Point to a match's response or, if that is missing, to where its block names it."""
        texts, block = self.responses.texts.get(match.key[0], {}), match.block.node
        place = (texts.get(match.response_key) or block.values.get("response") or block).place
        return f"See {'/'.join(part_of(place.source, self.checkout.root))}:{place.line}"

    def response(self, match: Match, fixtures: dict[str, Any]) -> str:
        """Raises Unrendered."""
        declared = self.checkout.declared[match.key]
        return self.responses.rendered(declared, match.response_key, match.slots, match.said, fixtures)

    @cached_property
    def _templates(self) -> dict[Key, list[Scalar]]:
        found: dict[Key, list[Scalar]] = {key: [] for key in self.checkout.declared}
        for block in self.checkout.language.blocks:
            found.setdefault((block.intent, block.combination), []).extend(block.templates)
        return found

    def _untested(self, key: Key, wins: Iterable[Win | None]) -> list[Scalar]:
        """A text that stands in several blocks needs a test in only one."""
        matches = (Match(self.matching, win) for win in wins if win)
        used = {template.text for match in matches if match.key == key and (template := match.template)}
        return [template for template in self._templates[key] if template.text not in used]

    def trial_sentences(self, wins: Iterable[Win], match: Matcher) -> Iterator[Win]:
        by_key: dict[Key, list[Win]] = {
            key: [] for key in self._templates if key in self._tests or self.checkout.is_strict
        }
        for win in wins:
            by_key.setdefault(Match(self.matching, win).key, []).append(win)
        for key in (key for key in by_key if key in self.checkout.declared):
            document = self.checkout.tests.get(key) or read_document("", self.checkout.path("tests", *key))
            done: set[str] = set()
            for template in (each for each in self._untested(key, by_key[key]) if each.text not in done):
                texts = Sampler(self.checkout, template, document).texts(_TRIES)
                found = (match(Sentence(tuple(text.split()), source=document.place.source)) for text in texts)
                for win in islice((w for w in found if w and self._would_test(Match(self.matching, w), template)), 1):
                    done.add(template.text)
                    yield win

    def _would_test(self, match: Match, template: Scalar) -> bool:
        return match.template is template and match.slots.keys() == set(self.checkout.declared[match.key].slots)

    def new_combination(
        self, combination: Combination, text: str, slots: Mapping[str, object], response: str | None
    ) -> list[Replacement]:
        declared = self.checkout.declared[combination.intent, combination.name]
        return new_combination(self.checkout, declared, text, slots, response)

    def combinations(self) -> list[Combination]:
        return list(map(self._combination, self.checkout.declared.values()))

    def _combination(self, declared: Declaration) -> Combination:
        key = declared.intent, declared.name
        templates, tests = len(self._templates[key]), len(self._tests.get(key, ()))
        english = self.checkout.root.joinpath("sentences", "en", key[0], f"{key[1]}.yaml")
        is_in_english = bool(templates) if self.checkout.code == "en" else english.is_file()
        return Combination(
            *key, declared.importance, declared.slots, declared.examples, templates, tests, is_in_english
        )


def _fits(value: Any, expected: Any) -> bool:
    """Whether a slot's value is the test's, exactly. Either may be a list of several that will do."""
    if isinstance(value, list):
        return all(each in expected for each in value) if isinstance(expected, list) else expected in value
    return value in expected if isinstance(expected, list) else bool(value == expected)
