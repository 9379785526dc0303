"""Rendering a response as the repository's tests do, in Jinja's sandbox, with the devices of one file of tests."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from jinja2 import TemplateSyntaxError, UndefinedError
from jinja2.exceptions import SecurityError

from workbench.notations.home_assistant.checks.repository.sandbox import render
from workbench.notations.home_assistant.loading.language import Language
from workbench.notations.home_assistant.loading.schema import Declaration
from workbench.notations.home_assistant.syntax.documents import Entries, Scalar, expect, read_document
from workbench.problems import InputError, Problem

Fixtures = Mapping[str, Any]  # a file's entities, areas, floors, timers and media, as plain values

_MOMENT = datetime.datetime(2013, 9, 17, 1, 2)  # at which the repository's tests ask for the date and time
_NO_AREA = "__context_area__"
_ONE_DOMAIN = {"HassClimateGetTemperature": "climate", "HassClimateSetTemperature": "climate"}
_ONE_DOMAIN |= {"HassGetWeather": "weather"}
_UNITS = ("hours", "minutes", "seconds")
_BLANK_TIMER = {"name": "", "area": "", "is_active": False, "total_seconds_left": 0}
_BLANK_TIMER |= {key: 0 for unit in _UNITS for key in (f"start_{unit}", f"rounded_{unit}_left")}


class Unrendered(Exception):
    """A response gives no text. If it `is_unmodelled`, the repository may have what it needs."""

    def __init__(self, cause: str, is_unmodelled: bool = False) -> None:
        super().__init__(cause, is_unmodelled)
        self.cause, self.is_unmodelled = cause, is_unmodelled


@dataclass(frozen=True)
class State:
    """What a response can ask of a device. `state` is in the language, and `hass_state` as Home Assistant has it."""

    name: str
    domain: str
    entity_id: str
    state: str
    hass_state: str
    state_with_unit: str
    attributes: Mapping[str, Any]
    area_id: str | None
    is_exposed: bool


class Responses:
    """A language's responses by intent and key. `exist` says whether it has any file of them."""

    def __init__(self, language: Language) -> None:
        self.exist, self.mistakes = bool(language.response_files), list[Problem]()
        self.documents: dict[str, Entries] = {}
        self.texts: dict[str, dict[str, Scalar]] = {}
        for file in language.response_files:
            intent = PurePath(file.source).stem
            try:
                self.documents[intent] = document = read_document(file.text, file.source)
                self.texts[intent] = _texts_in(document, intent)
            except InputError as error:
                self.mistakes += error.problems

    def mistakes_in(self, intent: str) -> list[Problem]:
        return [each for each in self.mistakes if PurePath(each.source).stem == intent]

    def rendered(
        self, declared: Declaration, key: str, slots: Mapping[str, Any], said: Mapping[str, str], fixtures: Fixtures
    ) -> str:
        """Render a response for a match's slots and their words. One that is missing is empty. Raises Unrendered."""
        if not (scalar := self.texts.get(declared.intent, {}).get(key)):
            return ""
        try:
            return " ".join(render(scalar.text, _variables(declared, slots, said, fixtures)).split())
        except (TemplateSyntaxError, RecursionError) as error:
            raise Unrendered(f"this is no Jinja template: {error}") from None
        except UndefinedError as error:
            names = set(re.findall(r"'(\w+)'", str(error)))
            raise Unrendered(str(error), not names.isdisjoint({"metadata", *declared.response_variables})) from None
        except SecurityError as error:
            raise Unrendered(str(error), True) from None
        except Exception as error:  # a template can fail as any Python can
            raise Unrendered(str(error) or type(error).__name__) from None


def _texts_in(document: Entries, intent: str) -> dict[str, Scalar]:
    responses = document.get("responses", Entries)
    intents = responses and responses.get("intents", Entries)
    if not intents or intent not in intents.values:
        raise document.mistake(f"this file has nothing under responses: intents: {intent}:")
    return {key: expect(node, Scalar, f"the response {key}") for key, node in intents.entries(intent).items()}


def _variables(
    declared: Declaration, slots: Mapping[str, Any], said: Mapping[str, str], fixtures: Fixtures
) -> dict[str, Any]:
    if declared.has_context_area:
        marked = (area.get("name") for area in _each(fixtures, "areas") if area.get("context_area"))
        slots = {**slots, "area": next(marked, _NO_AREA)}
    timers, media = [_BLANK_TIMER | each for each in _each(fixtures, "timers")], _each(fixtures, "media")
    shown = {"timers": timers, "canceled": len(timers), "media": media[0] if media else None}
    shown |= {"date": _MOMENT.date(), "time": _MOMENT.time()}
    # A number is given as it was said.
    shown |= {name: said.get(name) or value if type(value) in (int, float) else value for name, value in slots.items()}
    matched, unmatched = _meant(declared.intent, slots, fixtures)

    def attribute(entity_id: str, name: str) -> Any:
        return next((each.attributes.get(name) for each in matched if each.entity_id == entity_id), None)

    return {
        "slots": shown,
        "state": next(iter(matched + unmatched), None),
        "query": {"matched": matched, "unmatched": unmatched, "total_results": len(matched + unmatched)},
        "state_attr": attribute,
    }


def _meant(intent: str, slots: Mapping[str, Any], fixtures: Fixtures) -> tuple[list[State], list[State]]:
    """Return the devices that some slots select: those that have the state asked for, and the others."""
    states = list(map(_state, _each(fixtures, "entities")))
    if "name" in slots:
        states = [each for each in states if _id(each.name) == _id(slots["name"])]
    else:
        states = [each for each in states if each.is_exposed and each.domain == _ONE_DOMAIN.get(intent, each.domain)]
        states = [each for each in states if _is_selected(each, slots, fixtures)]
    matched = [each for each in states if each.hass_state == slots.get("state", each.hass_state)]
    return matched, [each for each in states if each not in matched]


def _is_selected(state: State, slots: Mapping[str, Any], fixtures: Fixtures) -> bool:
    """An area or a floor that the file lacks selects the devices that have none."""
    floors = {_id(area.get("name")): area.get("floor") and _id(area["floor"]) for area in _each(fixtures, "areas")}
    known = {"area": set(floors), "floor": {_id(floor.get("name")) for floor in _each(fixtures, "floors")}}
    for slot, own in ("area", state.area_id), ("floor", floors.get(state.area_id or "")):
        if slot in slots and own != (_id(slots[slot]) if _id(slots[slot]) in known[slot] else None):
            return False
    kinds = {"domain": state.domain, "device_class": state.attributes.get("device_class")}
    return all(
        own in (slots[k] if isinstance(slots[k], list) else [slots[k]]) for k, own in kinds.items() if k in slots
    )


def _state(entity: Mapping[str, Any]) -> State:
    state, attributes = entity.get("state", entity.get("state_with_unit", "off")), entity.get("attributes") or {}
    spoken, own = (state["in"], state["out"]) if isinstance(state, dict) else (state, state)
    name, domain, unit = str(entity.get("name")), str(entity.get("domain")), attributes.get("unit_of_measurement")
    area, with_unit = entity.get("area") and _id(entity["area"]), f"{spoken} {unit}" if unit else spoken
    is_exposed = entity.get("is_exposed", True)
    return State(name, domain, f"{domain}.{_id(name)}", spoken, own, with_unit, attributes, area, is_exposed)


def _id(name: object) -> str:
    return str(name).strip().casefold().replace(" ", "_")


def _each(fixtures: Fixtures, key: str) -> list[dict[str, Any]]:
    found = fixtures.get(key)
    return [each for each in found if isinstance(each, dict)] if isinstance(found, list) else []
