"""A small checkout with all that the repository's checks need, and hassil's verdict on any checkout."""

import pytest
import yaml

SCHEMA = """
HassTurnOn:
  slot_combinations:
    name_only:
      slots: [name]
      name_domains: {required: [light], optional: [fan]}
      example: turn on the lamp
    area_domain:
      slots: [area, domain]
      inferred_domains: {usable: [light]}
      example: turn on the lights in the study
HassAdd:
  slot_combinations:
    item_only: {slots: [item], importance: complete, wildcard_slots: [item], example: add tea}
HassWait:
  slot_combinations:
    minutes_only: {slots: [minutes], importance: usable, example: wait 5 minutes}
"""
FILES = {
    "intents.yaml": SCHEMA,
    "lists/shared.yaml": "lists:\n  thing: {wildcard: true}\n  wait_minutes: {range: {from: 1, to: 60}}\n",
    "rules/en/common.yaml": 'language: en\nexpansion_rules:\n  turn: "(turn|switch)"\n',
    "sentences/en/_common.yaml": "language: en\nskip_words: [please]\n",
    "sentences/en/HassTurnOn/name_only.yaml": """language: en
data:
  - sentences:
      - "<turn> on [the] {name}"
    name_domains: [light, fan]
    response: default
""",
    "sentences/en/HassAdd/item_only.yaml": """language: en
data:
  - sentences:
      - "add {thing:item} to the list"
    response: default
""",
    "responses/en/HassTurnOn.yaml": """language: en
responses:
  intents:
    HassTurnOn:
      default: "Turned on the {{ state.domain }}"
""",
    "responses/en/HassAdd.yaml": "language: en\nresponses: {intents: {HassAdd: {default: 'Added {{ slots.item }}'}}}",
    "tests/en/HassTurnOn/name_only.yaml": """language: en
entities:
  - name: Lamp
    domain: light
tests:
  - sentences:
      - "turn on the lamp"
    slots:
      name: Lamp
    response: "Turned on the light"
""",
    "tests/en/HassAdd/item_only.yaml": """language: en
entities:
  - name: Cooler
    domain: fan
areas:
  - name: Study
tests:
  - sentences:
      - "add tea to the list"
    slots:
      item: tea
    response: "Added tea"
""",
}


def small_checkout(root):
    for name, text in FILES.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root


def _read(path):
    return yaml.load(path.read_bytes(), yaml.CSafeLoader)


def _language(root, code, schema):
    data = {"language": code, "intents": {}, "lists": {}, "expansion_rules": {}}
    data["skip_words"] = _read(root / "sentences" / code / "_common.yaml").get("skip_words", [])
    for pattern in f"rules/{code}/*.yaml", "lists/*.yaml", f"lists/{code}/*.yaml":
        for part in map(_read, sorted(root.glob(pattern))):
            for key in "lists", "expansion_rules":
                data[key] |= part.get(key, {})
    templates = {}
    for intent, name in [(each, name) for each in schema for name in schema[each]["slot_combinations"]]:
        if (path := root / "sentences" / code / intent / f"{name}.yaml").exists():
            declared, blocks = schema[intent]["slot_combinations"][name], _read(path)["data"]
            for block in [each for each in blocks if not each.get("speech_to_phrase")] or blocks:
                domains = block.get("name_domains")
                domains = declared["name_domain_groups"][domains] if isinstance(domains, str) else domains
                block["requires_context"] = {"domain": domains} if domains else {}
                block["metadata"] = {"file": (intent, name)}
                data["intents"].setdefault(intent, {"data": []})["data"].append(block)
                templates.setdefault((intent, name), set()).update(block["sentences"])
    return data, templates


def objections(root, code, chosen=lambda path: True):
    """Run some files of tests through hassil. It lists wrong winners and slots, and templates that no test has."""
    hassil, found = pytest.importorskip("hassil"), []
    data, templates = _language(root, code, _read(root / "intents.yaml"))
    intents = hassil.Intents.from_dict(data)
    for path in filter(chosen, sorted(root.glob(f"tests/{code}/*/*.yaml"))):
        file, key = _read(path), (path.parent.name, path.stem)
        names = [(each["name"], each["name"], {"domain": each["domain"]}) for each in file.get("entities", [])]
        lists = {"name": hassil.TextSlotList.from_tuples(names)}
        for slot in "area", "floor":
            lists[slot] = hassil.TextSlotList.from_strings([each["name"] for each in file.get(f"{slot}s", [])])
        for group, text in [(each, text) for each in file["tests"] for text in each["sentences"]]:
            best = hassil.recognize_best(text, intents, slot_lists=lists, best_slot_name="name")
            if not best or best.intent_metadata["file"] != key or not _has_slots(best, group.get("slots", {})):
                found.append((key, text))
            else:
                templates[key].discard(best.intent_sentence.text)
        found += [(key, template) for template in templates[key]]
    return found


def _has_slots(result, expected):
    def values(value):
        return set(value) if isinstance(value, list) else {value}

    slots = {name: entity.value for name, entity in result.entities.items() if name != "domain"}
    expected = {name: value for name, value in expected.items() if name != "domain"}
    return slots.keys() == expected.keys() and all(values(slots[name]) & values(expected[name]) for name in slots)
