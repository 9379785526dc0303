"""Adding a sentence to the file of tests that it belongs in, with its slots, its devices and its response."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import yaml

from workbench.files.text import TextFile
from workbench.notations.base import Replacement
from workbench.notations.home_assistant.checks.repository.matches import Match, fixtures_of
from workbench.notations.home_assistant.checks.repository.responses import Unrendered
from workbench.notations.home_assistant.checks.repository.validation import TEST_KEYS
from workbench.notations.home_assistant.checks.repository.verdict import TemplateRepository
from workbench.notations.home_assistant.loading.language import Block
from workbench.notations.home_assistant.loading.layout import holds_tests
from workbench.notations.home_assistant.loading.lists import NAME_LISTS, Value
from workbench.notations.home_assistant.loading.tests import intent_of
from workbench.notations.home_assistant.matching.matcher import TemplateMatching
from workbench.notations.home_assistant.matching.slots import FROM_CONTEXT, block_slots
from workbench.notations.home_assistant.syntax.documents import Entries, Scalar, read_document
from workbench.notations.home_assistant.syntax.scalars import written
from workbench.notations.home_assistant.syntax.structure import Data, Layout, as_data, block_lines, data_text, new_file
from workbench.notations.home_assistant.syntax.templates import is_template
from workbench.notations.repository import Matcher, Win
from workbench.problems import InputError, refusal


class TestWriter:
    """Writes one match as a test. `repository` is None where no intents.yaml says what a test must have."""

    def __init__(self, matching: TemplateMatching, repository: TemplateRepository | None, win: Win) -> None:
        self._matching, self._repository, self._win = matching, repository, win
        self._match = Match(matching, win)
        self._block, self._text = self._match.block, str(win.sentence)

    def replacements(self, files: Sequence[TextFile], match: Matcher) -> list[Replacement]:
        """Add it to the group that expects the same, or as a new one. Raises InputError if it could not pass."""
        file = self._file_among(files)
        is_new, self._source = not file.text, file.source
        file = replace(file, text=self._head()) if is_new else file
        document, layout = read_document(file.text, file.source), Layout(file.source, file.text.split("\n"))
        groups = [group for group in document.each("tests", Entries) if intent_of(group)[0] == self._block.intent]
        models = [scalar for group in groups for scalar in group.each("sentences", Scalar)]
        if known := next((scalar for scalar in models if scalar.text.split() == self._text.split()), None):
            raise InputError([known.warning(f"“{self._text}” is a test already", "known")])
        self._check_rivals(match)
        style, slots = models[-1].style if models else '"', dict(self._match.slots)
        names = dict(self._missing_names(document, slots, style)) if self._block.combination else {}
        response = self._response(document, names, slots)
        if same := next((group for group in groups if self._expects(group, slots, response)), None):
            found = layout.add_entry(same, ["sentences"], [written(self._text, style)])
        else:
            group = self._group(groups, slots, response, style)
            if is_new:
                return new_file(file.source, [*file.text.splitlines(), *block_lines({**names, "tests": [group]})])
            found = layout.add_entry(document, ["tests"], [group])
        return found + [each for key, items in names.items() for each in layout.add_entry(document, [key], items)]

    def _refusal(self, cause: str) -> InputError:
        return refusal(self._source, f"“{self._text}” cannot join these tests: {cause}")

    def _file_among(self, files: Sequence[TextFile]) -> TextFile:
        if self._repository:
            path = self._repository.checkout.path("tests", *self._match.key)
            return next((file for file in files if PurePath(file.source) == PurePath(path)), TextFile("", path))
        return _file_for(
            self._block, {file: read_document(file.text, file.source) for file in files if holds_tests(file)}
        )

    def _head(self) -> str:
        """Begin a new file. A response may need the timers, media or devices that the intent's other tests have."""
        assert self._repository
        checkout, keys = (
            self._repository.checkout,
            ["timers", "media", *["entities"] * ("name" not in self._match.slots)],
        )
        data: dict[str, Data] = {"language": written(checkout.code, '"')}
        for document in (each for key, each in checkout.tests.items() if key[0] == self._block.intent):
            data = {key: data_text(document.values[key]) for key in keys if key in document.values} | data
        return "\n".join(block_lines({"language": data.pop("language"), **data})) + "\n"

    def _check_rivals(self, match: Matcher) -> None:
        """In a file of tests, that file's names compete with those of the home in which the sentence was said."""
        there = match(replace(self._win.sentence, source=self._source)) if self._block.combination else None
        if there and there.rank[1:] < self._win.rank[1:]:
            raise self._refusal(
                f"with this file's names, its best match is in {'/'.join(Match(self._matching, there).key)}"
            )

    def _missing_names(self, document: Entries, slots: dict[str, Any], style: str) -> Iterator[tuple[str, Data]]:
        """Yield the devices, areas and floors that the file lacks. `slots` get the names as the file has them."""
        for name, slot, values in self._match.names():
            value = next((each for each in values if each.scalar.place.source == self._source), None)
            spelt = (value or values[0]).scalar.text
            known = (each for each in document.each(NAME_LISTS[name], Entries) if self._is_named(each, name, spelt))
            own = next(known, None)
            slots[slot] = own.text("name") if own else spelt
            if is_template(spelt):
                raise self._refusal(f"the name {spelt} would be read as a template")
            if not (value or own):
                yield NAME_LISTS[name], [self._fixture(NAME_LISTS[name], values[0], style)]

    def _is_named(self, fixture: Entries, name: str, spelt: str) -> bool:
        domains = self._block.requires.get("domain") if name == "name" else None
        fits = not domains or fixture.text("domain") in (domains if isinstance(domains, list) else [domains])
        return fits and (fixture.text("name") or "").casefold() == spelt.casefold()

    def _fixture(self, key: str, value: Value, style: str) -> Data:
        """Copy what is known of a name, as far as a file of tests can hold it."""
        nodes = (item for item in (value.items.items if value.items else ()) if isinstance(item, Entries))
        node = next((item for item in nodes if item.values.get("name") is value.scalar), None)
        data: dict[str, Data] = {"name": written(value.scalar.text, style)}
        if key == "entities":
            wanted = self._block.requires.get("domain") or "light"
            domain = value.context.get("domain") or (wanted[0] if isinstance(wanted, list) else wanted)
            data["domain"] = written(str(domain), style)
        kept = (each for each in TEST_KEYS[key][1].split() if each != "context_area")
        return data | {each: data_text(node.values[each]) for each in kept if node and each in node.values}

    def _response(self, document: Entries, names: dict[str, Data], slots: dict[str, Any]) -> str | None:
        if not self._repository:
            return None
        declared = self._repository.checkout.declared[self._match.key]
        if slots.keys() != set(declared.slots):
            raise self._refusal(
                f"a test of {declared.name} must have just the slots {', '.join(declared.slots) or 'none'}"
            )
        fixtures, key = fixtures_of(document), self._match.response_key
        for name, added in (yaml.safe_load("\n".join(block_lines(names))) or {}).items():
            fixtures[name] = [*(fixtures.get(name) or ()), *added]
        try:
            text = self._repository.responses.rendered(declared, key, slots, self._match.said, fixtures)
        except Unrendered as error:
            raise self._refusal(f"its response {key} cannot be rendered: {error.cause}") from None
        return text if self._repository.responses.exist else None

    def _expects(self, group: Entries, slots: Mapping[str, Any], response: str | None) -> bool:
        if response is not None and (group.data("response") != response or fixtures_of(group)):
            return False
        expected = intent_of(group)[1]
        if "domain" not in expected and (response is not None or "domain" not in self._block.slots):
            slots = {name: value for name, value in slots.items() if name != "domain"}  # else its response may differ
        return expected == slots

    def _group(self, groups: Sequence[Entries], slots: dict[str, Any], response: str | None, style: str) -> Data:
        if groups and not any("domain" in intent_of(group)[1] for group in groups):
            slots.pop("domain", None)
        expected: dict[str, Data] = {"slots": as_data(slots, style)} if slots else {}
        if not self._block.combination:
            context = _context_of(groups) if [FROM_CONTEXT] in block_slots(self._block).values() else {}
            expected = {"intent": {"name": written(self._block.intent, ""), **expected, **context}}
        expected |= {} if response is None else {"response": written(response, '"')}
        return {"sentences": [written(self._text, style)], **expected}


def _file_for(block: Block, documents: Mapping[TextFile, Entries]) -> TextFile:
    """Choose the file that is named like the block's, or else one that tests its intent."""
    own = PurePath(block.node.place.source)

    def fit(file: TextFile) -> tuple[bool, bool]:
        path, groups = PurePath(file.source), documents[file].each("tests", Entries)
        is_namesake = path.stem == own.stem and (not block.combination or path.parent.name == block.intent)
        return is_namesake, not block.combination and any(intent_of(group)[0] == block.intent for group in groups)

    if (best := max(documents, key=fit, default=None)) is None or not any(fit(best)):
        name = f"{block.intent}/{own.name}" if block.combination else own.name
        raise refusal(str(own), f"the grammar has no file of tests for these templates. It would be called {name}")
    return best


def _context_of(groups: Sequence[Entries]) -> dict[str, Data]:
    """Return where the speaker is, as another test has it."""
    intents = (intent for group in groups if (intent := group.get("intent", Entries)))
    contexts = (context for intent in intents if (context := intent.get("context", Entries)))
    found = next((context for context in contexts if "area" in context.values), None)
    return {"context": {"area": data_text(found.values["area"])}} if found else {}
