"""The names of a home's exposed devices, areas and floors, from Home Assistant's registries."""

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from workbench.files.text import TextFile
from workbench.grammar.rules import Place
from workbench.notations.home_assistant.loading.lists import Value
from workbench.notations.home_assistant.syntax.documents import Scalar
from workbench.problems import refusal

ENTITIES, DEVICES = "core.entity_registry", "core.device_registry"
REGISTRIES = {ENTITIES: "entities", DEVICES: "devices", "core.area_registry": "areas", "core.floor_registry": "floors"}
_PREFIXING = 24  # the minor version from which a device's name also comes before a name that the user gave

# What Home Assistant exposes, unless the registry says otherwise.
_EXPOSED_DOMAINS = "climate cover fan humidifier light media_player scene switch todo vacuum water_heater".split()  # noqa: SIM905
_EXPOSED_CLASSES = {
    "binary_sensor": ("door", "garage_door", "lock", "motion", "opening", "presence", "window"),
    "sensor": (
        *("aqi", "carbon_monoxide", "carbon_dioxide", "humidity", "pm10", "pm25", "temperature"),
        "volatile_organic_compounds",
    ),
}

_Entry = Mapping[str, Any]


class _Registry:
    """One file's entries. Raises InputError if it is no registry."""

    def __init__(self, file: TextFile, key: str) -> None:
        self._file, self._offset, self._line = file, 0, 1
        try:
            stored = json.loads(file.text)
            self.minor_version = int(stored.get("minor_version", 1))
            self.entries: list[_Entry] = [
                dict(each) for each in stored["data"][key] + stored["data"].get(f"child_{key}", [])
            ]
        except json.JSONDecodeError as error:
            raise refusal(file.source, f"this registry is not JSON: {error.msg}", error.lineno) from None
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError):
            raise refusal(file.source, f"this is no registry: it has no list of {key} under data") from None

    def place_of(self, text: object) -> Place:
        """Return the line of the next entry, which has some text."""
        if (offset := self._file.text.find(json.dumps(text, ensure_ascii=False), self._offset)) >= 0:
            self._line += self._file.text.count("\n", self._offset, offset)
            self._offset = offset
        return Place(self._file.source, self._line, 0, self._line, 0)


@lru_cache(maxsize=4)
def places_in(file: TextFile, key: str) -> tuple[Value, ...]:
    """Read the areas or floors. An area's alias gives its slot the alias, and a floor's the floor's name."""
    registry, values = _Registry(file, key), []
    for entry in registry.entries:
        name, place = _text(entry.get("name")), registry.place_of(entry.get("name"))
        said = filter(None, [name, *map(_text, _listed(entry.get("aliases")))])
        values += [_value(place, each, each if key == "areas" else name, {}) for each in said]
    return tuple(values)


@lru_cache(maxsize=2)
def entities_in(file: TextFile, devices: TextFile | None) -> tuple[Value, ...]:
    """Read the names and aliases of the entities that are exposed to Assist."""
    registry, values = _Registry(file, "entities"), []
    by_id = {_text(each.get("id")): each for each in _Registry(devices, "devices").entries} if devices else {}
    for entity in registry.entries:
        context = {"domain": _text(entity.get("entity_id")).partition(".")[0]}
        if kind := _text(entity.get("device_class") or entity.get("original_device_class")):
            context["device_class"] = kind
        if _is_exposed(entity, context["domain"], kind):
            place, name = registry.place_of(entity.get("entity_id")), _full_name(entity, by_id, registry.minor_version)
            aliases = (
                _listed(entity["aliases_v2"]) if "aliases_v2" in entity else [None, *_listed(entity.get("aliases"))]
            )
            said = dict.fromkeys(name if alias is None else _text(alias) for alias in aliases)
            values += [_value(place, each, each, context) for each in said if each]
    return tuple(values)


def _value(place: Place, said: str, out: str, context: dict[str, Any]) -> Value:
    return Value(Scalar(place, said, '"'), out, context, is_name=True, is_plain=True)


def _is_exposed(entity: _Entry, domain: str, kind: str) -> bool:
    if entity.get("disabled_by"):
        return False
    options = entity.get("options")
    own = options.get("conversation") if isinstance(options, dict) else None
    if isinstance(own, dict) and "should_expose" in own:
        return bool(own["should_expose"])
    is_usual = domain in _EXPOSED_DOMAINS or kind in _EXPOSED_CLASSES.get(domain, ())
    return is_usual and not entity.get("entity_category") and not entity.get("hidden_by")


def _full_name(entity: _Entry, devices: Mapping[str, _Entry], version: int) -> str:
    """Return the name that Home Assistant makes of an entity's own and its device's."""
    given, own = _text(entity.get("name")), _text(entity.get("original_name"))
    device = devices.get(_text(entity.get("device_id")))
    if version < _PREFIXING:
        parts = [given] if given else [_device_name(device) * bool(entity.get("has_entity_name")), own]
    else:
        owners = list(_owners(entity, device, devices))
        parts = [*reversed(owners), given or (own if entity.get("has_entity_name") else _unprefixed(own, device))]
    return " ".join(filter(None, parts)) or _text(entity.get("entity_id")).partition(".")[2].replace("_", " ")


def _owners(entity: _Entry, device: _Entry | None, devices: Mapping[str, _Entry]) -> Iterator[str]:
    """Yield the names of an entity's device and of that one's parent. What has an area of its own ends the chain."""
    if device and not entity.get("area_id"):
        yield _device_name(device)
        if not device.get("area_id"):
            yield _device_name(devices.get(_text(device.get("parent_device_id"))))


def _unprefixed(name: str, device: _Entry | None) -> str:
    prefix = _device_name(device)
    rest = name[len(prefix) :]
    return (
        rest.lstrip(" -:") if prefix and name.casefold().startswith(prefix.casefold()) and rest[:1] in " -:" else name
    )


def _device_name(device: _Entry | None) -> str:
    return _text(device.get("name_by_user") or device.get("name")) if device else ""


def _text(value: object) -> str:
    return value.strip() if isinstance(value, str) else ""


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else []
