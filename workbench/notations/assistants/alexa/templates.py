"""An interaction model as templates. Its categories are intents, slot types, and a `{slot}` for each type it has."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from workbench.files.text import TextFile
from workbench.grammar.patterns import Side
from workbench.grammar.rules import Place, Rule, Word, shown_name, variant
from workbench.notations.assistants.alexa.json_text import JsonLayout, Value, read_json, without
from workbench.notations.assistants.alexa.notation import LOCALE
from workbench.notations.assistants.alexa.samples import NUMBER, SampleParser, objection, slot_in
from workbench.notations.assistants.matching import Number, Shape, SpokenMatching
from workbench.notations.assistants.templates import ANY_WORDS, Template, Templates
from workbench.notations.base import Replacement
from workbench.notations.portable import Unwritable, unused_name
from workbench.notations.speech.nodes import Document, Mistake, Patch

_BUILT_IN, _FALLBACK = "AMAZON.", "AMAZON.FallbackIntent"
_MOST_SPELT = 1000
_LONGEST_VALUE = 140  # characters
_LEAST_STEM, _LONGEST_ENDING = 3, 2


class Model(Templates):
    has_patterns = False

    def __init__(self, files: Sequence[TextFile]) -> None:
        super().__init__(files)
        self._document = Document(files[0] if files else TextFile("{}", ""))
        self._layout = JsonLayout(self._document.file.text)
        locale = LOCALE.search(Path(self._document.file.source).stem)
        self.matching = SpokenMatching(language=locale[0] if locale else "en-US", drops_punctuation=True)
        self._slots: dict[str, dict[str, str]] = {}  # by intent, each slot's type
        self._types: dict[str, str] = {}  # the category of each type that the model lists
        self._holders: dict[str, Value] = {}  # the object of each intent and type
        self._values: dict[Template, Value] = {}
        self._model: Value | None = None
        for file in files[1:]:
            self.report(Place(file.source, 1, 0, 1, 0), "a model is one file for one language. Open each by itself")
        try:
            self._read(read_json(self._document.file.text))
        except Mistake as mistake:
            self.report(self._document.place(mistake.offset, mistake.offset), mistake.cause)

    def _read(self, top: Value) -> None:
        outer = top.get("interactionModel") or top
        self._model = model = outer.get("languageModel") or outer
        for intent in model.items("intents"):
            name = intent.text("name")
            self.intents[name], self._holders[name] = self._document.place(intent.start, intent.start), intent
            self._slots[name] = {slot.text("name"): slot.text("type") for slot in intent.items("slots")}
            for sample in intent.items("samples"):
                if (template := self._add(name, sample)) and (cause := objection(template.text, self._slots[name])):
                    self.report(template.line.extent, f"Alexa refuses “{template.text}”: {cause}", "warning")
        for kind in (each for each in model.items("types") if not each.text("name").startswith(_BUILT_IN)):
            category = self._types[kind.text("name")] = unused_name(kind.text("name"), {"ROOT", *self.intents})
            self._holders[category] = kind
            for value in kind.items("values"):
                entry = value.get("name") or value
                for each in (entry.get("value") or entry, *entry.items("synonyms")):
                    self._add(category, each)

    def _add(self, category: str, value: Value) -> Template | None:
        extent = self._document.place(value.start + 1, value.end - 1)
        if template := value.text().strip() and self.add(category, category, value.text(), extent):
            self._values[template] = value
        return template or None

    def parser_for(self, category: str) -> type[SampleParser]:
        return SampleParser

    def category_of(self, scope: str, reference: str) -> str:
        slot = slot_in(reference)
        kind = self._slots.get(scope, {}).get(slot)
        return variant(f"{{{slot}}}", kind) if kind else f"{{{slot}}}"

    def reference(self, scope: str, category: str) -> str:
        return shown_name(category)

    def given(self, category: str) -> Sequence[Side]:
        if category in self.intents:
            found = re.fullmatch(r"AMAZON\.(\w+)Intent", category)
            is_said = found and category != _FALLBACK and self.matching.language.startswith("en")
            return (
                [tuple(Word(each.lower()) for each in re.findall("[A-Z][a-z]*", found[1]))] if found and is_said else []
            )
        kind = _kind_of(category)
        if kind == NUMBER:
            small = Number(kind, range(_MOST_SPELT + 1), language=self.matching.language)
            return [(small,), (Shape(kind, "[0-9]{4,}", "2000"),)]
        return [] if not kind else [ANY_WORDS if kind.startswith(_BUILT_IN) else (self._types.get(kind, kind),)]

    def notes(self, places: dict[str, Place]) -> Iterator[tuple[Place, str]]:
        text = "Alexa generalises beyond its samples and values. Here they match exactly, so it may know what fails"
        yield Place(self._document.file.source, 1, 0, 1, 0), text
        wild = {_kind_of(category): place for category, place in places.items() if self.given(category) == [ANY_WORDS]}
        if wild:
            yield next(iter(wild.values())), f"any words stand for a value of {', '.join(wild)}"

    def slot_name(self, category: str) -> str | None:
        return shown_name(category)[1:-1] if category.startswith("{") else None

    def extras(self) -> list[str]:
        return ["the invocation name, dialogs, ids, and which values are synonyms"]

    def finished(self, rule: Rule, text: str, old: Template | None) -> str:
        types = self._slots.get(rule.lhs, {})
        if rule.lhs in self._types.values():
            cause = "a long value" if len(text) > _LONGEST_VALUE else "a slot in a value" if "{" in text else None
        elif any(types.get(slot) == "AMAZON.LITERAL" for slot in re.findall(r"\{(\w+)\}", text)):
            cause = "a literal without an example"
        else:
            cause = objection(text, types)
        if cause:
            raise Unwritable(cause)
        return text

    def caution(self, rule: Rule) -> str:
        if rule.lhs not in self._types.values():
            return ""
        if entry := self._entry_like(rule):
            return f"a synonym of {entry.text('value')}"
        ids = (value.get("id") for value in self._holders[rule.lhs].items("values"))
        return (
            "⚠ a new value without an id, where others have one" if any(e and e.string for e in ids) else "a new value"
        )

    def _entry_like(self, rule: Rule) -> Value | None:
        """Find the one value of which some words are only another form, as owl is of owls."""
        said = "".join(word.text for word in rule.rhs if isinstance(word, Word))
        found = set[Value]()
        for template in self.by_category.get(rule.lhs, ()):
            shorter, longer = sorted([said, re.sub(r"[\s-]", "", template.text.lower())], key=len)
            is_form = longer.startswith(shorter) and len(shorter) >= max(len(longer) - _LONGEST_ENDING, _LEAST_STEM)
            holder = self._values[template].parent
            entry = holder.parent if holder and holder.key == "synonyms" else holder
            found |= {entry} if is_form and entry and entry.key == "name" else set()
        return found.pop() if len(found) == 1 else None

    def replaced(self, old: Template, text: str) -> list[Replacement]:
        value = self._values[old]
        return self._replacements(Patch(value.start, value.end, self._layout.spelt(text)))

    def objection_to_intent(self, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z][A-Za-z_]*|AMAZON\.[A-Za-z]+Intent", name):
            return "Alexa takes only the letters A to Z and _ in one"
        return "a slot type has that name" if any(name in types.values() for types in self._slots.values()) else ""

    def inserted(self, rule: Rule, text: str, after: Template | None) -> list[Replacement]:
        layout, holder = self._layout, self._holders.get(rule.lhs)
        if holder is None:
            if not (self._model and self.intents) or self.objection_to_intent(rule.lhs):
                raise Unwritable(f"an intent {rule.lhs}")
            patch = layout.appended(self._model, "intents", {"name": rule.lhs, "samples": [text]})
        elif rule.lhs in self.intents:
            patch = (
                layout.after(self._values[after], layout.spelt(text))
                if after
                else layout.appended(holder, "samples", text)
            )
        elif entry := self._entry_like(rule):
            patch = layout.appended(entry, "synonyms", text)
        else:
            patch = layout.appended(holder, "values", {"name": {"value": text}})
        return self._replacements(patch)

    def removed(self, old: Template) -> list[Replacement]:
        value = self._values[old]
        if value.key == "value" and (entry := value.parent):
            if entry.items("synonyms"):
                raise Unwritable("synonyms without their value")
            value = entry.parent if entry.key == "name" and entry.parent else entry
        return self._replacements(without(value))

    def _replacements(self, patch: Patch) -> list[Replacement]:
        return [Replacement(self._document.place(patch.start, patch.end), patch.text)]


def _kind_of(category: str) -> str:
    """Return the type of a slot's category."""
    return category[len(variant(shown_name(category), "")) :]
