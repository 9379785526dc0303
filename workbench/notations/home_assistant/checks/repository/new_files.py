"""The files of a slot combination that a language lacks, or of an intent that the repository does."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from os.path import commonprefix
from typing import NamedTuple

from workbench.notations.base import Replacement
from workbench.notations.home_assistant.checks.repository.checkout import Checkout
from workbench.notations.home_assistant.checks.repository.responses import Responses
from workbench.notations.home_assistant.checks.repository.template_rules import slots_in
from workbench.notations.home_assistant.compiling.scopes import tree_of
from workbench.notations.home_assistant.loading.lists import NAME_LISTS, Value
from workbench.notations.home_assistant.loading.schema import Declaration
from workbench.notations.home_assistant.matching.slots import agree
from workbench.notations.home_assistant.matching.spoken import plain
from workbench.notations.home_assistant.matching.terminals import DIGITS, spellings
from workbench.notations.home_assistant.syntax.documents import Entries, Scalar
from workbench.notations.home_assistant.syntax.structure import Data, Layout, as_data, block_lines, new_file
from workbench.notations.home_assistant.syntax.templates import ListName, escaped, list_and_slot, walk
from workbench.problems import InputError, refusal

_DEFAULT = "default"


class _Filler(NamedTuple):
    """Some characters of a sentence that a list can take, and the device's domain if they name one."""

    start: int
    end: int
    written: str
    domain: str | None = None
    is_number: bool = False

    def overlaps(self, other: "_Filler") -> bool:
        return self.start < other.end and other.start < self.end


def new_combination(
    checkout: Checkout, declared: Declaration, text: str, slots: Mapping[str, object], response: str | None
) -> list[Replacement]:
    """Make a file whose one template is a sentence, with a list in place of the words of each slot."""
    path, said = checkout.path("sentences", declared.intent, declared.name), plain(text)
    fillers, fixed = list[_Filler](), dict[str, object]()
    for slot in sorted(declared.said_slots, key=lambda slot: (slot not in slots, slot != "name", slot)):
        found = _fillers(checkout, declared, slot, slots.get(slot), said)
        free = [each for each in found if not any(map(each.overlaps, fillers))]
        if free:
            sequels = _sequels(checkout, slot) if any(each.is_number for each in free) else set()
            if (best := _likeliest(free, said, sequels, slot in slots)) is None:
                raise refusal(path, f"nothing shows which of the numbers is the slot {slot}. Give the slot its value")
            fillers.append(best)
        elif slot in slots and slot not in NAME_LISTS and not checkout.is_strict:
            fixed[slot] = slots[slot]
        else:
            advice = "Add them to a list" if slot in slots else "Give the slot its value"
            advice = "Use a name that the tests or your names have" if slot in NAME_LISTS else advice
            raise refusal(path, f"no list has words of “{text}” for the slot {slot}. {advice}")
    block: dict[str, object] = {"sentences": [_template(said, fillers)], "example": text}
    block |= {"slots": fixed} if fixed else {}
    if declared.name_domains:
        own = next((each.domain for each in fillers if each.domain), None)
        block["name_domains"] = list(dict.fromkeys(filter(None, [own, *_required(declared.name_domains)])))
    if declared.inferred_domains:
        block["inferred_domain"] = slots.get("domain") or _required(declared.inferred_domains)[0]
    block["response"], replacements = _response(checkout, declared.intent, declared.name, response)
    if stub := checkout.sentences.get((declared.intent, declared.name)):
        return _added(checkout, stub, ["data"], as_data([block])) + replacements
    return new_file(path, block_lines(as_data({"language": checkout.code, "data": [block]}))) + replacements


def _likeliest(fillers: list[_Filler], said: str, sequels: set[str], is_given: bool) -> _Filler | None:
    """Choose a slot's words: the longest, but of numbers the one that goes on as in the tests. None if that is open."""

    def evidence(filler: _Filler) -> int:
        rest = said[filler.end :].lstrip().casefold()
        return max((len(commonprefix([rest, each])) for each in sequels if filler.is_number), default=0)  # noqa: RUF071 (no paths)

    best = max(fillers, key=lambda each: (evidence(each), each.end - each.start))
    rivals = (each for each in fillers if each.is_number and not each.overlaps(best))
    return None if best.is_number and not is_given and evidence(best) in map(evidence, rivals) else best


def _sequels(checkout: Checkout, slot: str) -> set[str]:
    """Return what follows a slot's number in the language's tests, up to the next space or number: mostly its unit."""
    found = set[str]()
    for group in (group for document in checkout.tests.values() for group in document.each("tests", Entries)):
        if (value := group.mapping("slots").get(slot)) is not None:
            after = re.compile(rf"(?<![\d.,]){re.escape(str(value))}(?![.,]?\d)\s*([^\s\d]+)")
            found.update(
                unit.casefold() for each in group.each("sentences", Scalar) for unit in after.findall(each.text)
            )
    return found


def new_intent(checkout: Checkout, intent: str, template: str) -> list[Replacement]:
    """Make the file of an intent's first template, declare it with that template's slots, and give it a response."""
    language, slots = checkout.language, sorted(slots_in(template, checkout.language.rules))
    assert language.schema
    block: dict[str, object] = {"sentences": [template]}
    combination: dict[str, object] = {"description": intent, "slots": slots, "example": template}
    if "name" in slots:
        block["name_domains"] = domains = sorted({d for each in checkout.declared.values() for d in each.name_domains})
        combination["name_domains"] = {"optional": domains}
    else:
        combination["importance"] = "optional"
    entry: dict[str, object] = {"domain": "homeassistant", "description": intent}
    entry |= {"slots": {slot: {"description": slot} for slot in slots}, "slot_combinations": {_DEFAULT: combination}}
    block["response"], replacements = _response(checkout, intent, _DEFAULT, "")
    lines = block_lines(as_data({"language": checkout.code, "data": [block]}))
    declaration = _added(checkout, language.schema, [intent], as_data(entry))
    return new_file(checkout.path("sentences", intent, _DEFAULT), lines) + replacements + declaration


def _added(checkout: Checkout, document: Entries, path: list[str], data: Data) -> list[Replacement]:
    source = document.place.source
    return Layout(source, checkout.language.lines(source)).add_entry(document, path, data)


def _required(domains: Mapping[str, str]) -> list[str]:
    return [domain for domain, level in domains.items() if level == "required"] or list(domains)[:1]


def _template(said: str, fillers: list[_Filler]) -> str:
    pieces, position = [], 0
    for start, end, written, *_ in sorted(fillers):
        pieces += [escaped(said[position:start]), f"{{{written}}}"]
        position = end
    return "".join([*pieces, escaped(said[position:])])


def _response(checkout: Checkout, intent: str, name: str, text: str | None) -> tuple[str, list[Replacement]]:
    """Return the key of a response with some key or text, or else of the intent's default, and what adds it."""
    responses = Responses(checkout.language)
    known, path = responses.texts.get(intent, {}), checkout.path("responses", intent)
    if mistakes := responses.mistakes_in(intent):
        raise InputError(mistakes)
    if not responses.exist or (text is None and _DEFAULT in known):
        return _DEFAULT, []
    if text is None:
        keys = f", or one of the keys {', '.join(known)}" * bool(known)
        raise refusal(path, f"{intent} has no default response. Give the text of one{keys}")
    if text in known:
        return text, []
    if same := next((key for key, scalar in known.items() if scalar.text.strip() == text.strip()), None):
        return same, []
    key = next(
        each for each in (_DEFAULT, name, *(f"{name}_{n}" for n in range(2, len(known) + 3))) if each not in known
    )
    if document := responses.documents.get(intent):
        return key, _added(checkout, document, ["responses", "intents", intent, key], as_data(text))
    data = {"language": checkout.code, "responses": {"intents": {intent: {key: text}}}}
    return key, new_file(path, block_lines(as_data(data)))


def _fillers(checkout: Checkout, declared: Declaration, slot: str, wanted: object, said: str) -> Iterator[_Filler]:
    """Yield the places where a list can fill a slot, those of the likeliest list first."""
    language, is_wild = checkout.language, slot in (declared.node.data("wildcard_slots") or ())
    for name in _lists_for(checkout, declared, slot):
        slot_list, written = language.lists[name], slot if name == slot else f"{name}:{slot}"
        forms: list[tuple[str, Value | None]] = []
        if number := slot_list.number:
            texts = [*(each[0] for each in DIGITS.finditer(said) if number.has(each[0])), *spellings(number)]
            forms = [(text, None) for text in texts if wanted is None or agree(number.value_of(text), wanted)]
        elif slot_list.values is None:
            forms = [(plain(str(wanted)), None)] if wanted is not None else []
        elif not is_wild:
            values = (
                v
                for v in slot_list.values
                if wanted is None or agree(v.scalar.text if v.out is None else v.out, wanted)
            )
            forms = [(text, value) for value in values for text in _forms(value)]
        for text, value in (each for each in forms if each[0] and each[0] in said):
            domain = value.context.get("domain") if value and slot == "name" else None
            edge = "" if language.is_unspaced else r"(?<!\w)"
            for found in re.finditer(edge + re.escape(text) + edge.replace("<", ""), said):
                if domain is None or domain in declared.name_domains:
                    yield _Filler(*found.span(), written, domain, bool(number))


def _forms(value: Value) -> list[str]:
    """Return the texts of a value, or the words and phrases between the signs of one that is a template."""
    whole = re.sub(r"\[[^\[\]]*\]", "", value.scalar.text), re.sub(r"[\[\]]", "", value.scalar.text)
    return [plain(piece) for text in whole for piece in re.split(r"[()|]", text)]


def _lists_for(checkout: Checkout, declared: Declaration, slot: str) -> list[str]:
    """List the lists that fill a slot: those of the same intent first, then of others, then any named like it."""
    language, uses = checkout.language, Counter[str]()
    scalars = [
        (each, 1 + 1000 * (block.intent == declared.intent)) for block in language.blocks for each in block.templates
    ]
    for scalar, weight in [*scalars, *((each, 1) for each in language.rules.values())]:
        for part in walk(tree_of(scalar)) if slot in scalar.text else ():
            if isinstance(part, ListName) and list_and_slot(part.written)[1] == slot:
                uses[part.name] += weight
    alike = sorted((name for name in language.lists if slot in name or name in slot), key=len)
    return [
        name for name in dict.fromkeys([*(name for name, _ in uses.most_common()), *alike]) if name in language.lists
    ]
