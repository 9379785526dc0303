"""A small config folder, and what Home Assistant's default agent makes of one, with hassil."""

import copy
import json
from functools import lru_cache
from unittest import mock

import hassil
import home_assistant_intents
import yaml

FILES = {
    "configuration.yaml": """\
homeassistant:
  packages: !include_dir_named packages
http:
  password: !secret password
sensor: !include sensors.yaml
automation mine: !include automations.yaml
conversation:
  intents:
    FeedCat: feed the cat
""",
    "secrets.yaml": "password: swordfish\n",
    "old.cfg": "[section]\n",
    "sensors.yaml": "- platform: time_date\n",
    "automations.yaml": """\
- alias: Feed the birds
  triggers:
  - trigger: conversation
    command:
    - (fill|top up) the [bird] feeder  # daily
    - put out some {name}
  - trigger: conversation
    enabled: false
    command: call the owl
- alias: Movie night
  trigger:
    platform: conversation
    command: start movie night
""",
    "packages/garden/water.yaml": """\
automation:
  - alias: Water
    triggers:
      - trigger: conversation
        command: "water the garden for {1..30:minutes} minutes"
""",
    "custom_sentences/en/own.yaml": """\
language: en
intents:
  FindPhone:
    data:
      - sentences:
          - "(find|ring) my phone"
          - "start movie {time}"
lists:
  time: {values: [night, day]}
""",
}
NAMES = {"Piano Lamp": "light", "Reading Light": "light", "Front Door": "lock"}
AREAS = ["Kitchen", "Study"]


def registry(key, entries, minor_version=15):
    return json.dumps({"version": 1, "minor_version": minor_version, "data": {key: entries}}, indent=2)


def write_home(folder, changes=()):
    """Write the folder. A change of None leaves a file out."""
    entities = [{"entity_id": f"{domain}.x", "original_name": name} for name, domain in NAMES.items()]
    exposed = [each | {"options": {"conversation": {"should_expose": True}}} for each in entities]
    stored = {
        ".storage/core.entity_registry": registry("entities", exposed),
        ".storage/core.area_registry": registry("areas", [{"name": each} for each in AREAS]),
        ".storage/auth": "{}",
    }
    for name, text in (FILES | stored | dict(changes)).items():
        if text is not None:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, "utf-8")
    return folder


_parsed = lru_cache(maxsize=None, typed=True)(hassil.intents.parse_sentence)


def _parsing_once():
    """Keep hassil from parsing the built-in templates again for each agent. It writes only to the copied top node."""
    return mock.patch("hassil.intents.parse_sentence", lambda *args, **named: copy.copy(_parsed(*args, **named)))


def agent(*texts, code="en"):
    """Return a function from a sentence to its intent and slots, for some files of custom sentences."""
    whole = home_assistant_intents.get_intents(code)
    for own in map(yaml.safe_load, texts):
        for block in (block for intent in own.get("intents", {}).values() for block in intent.get("data", [])):
            block["metadata"] = {**block.get("metadata", {}), "own": True}
        hassil.merge_dict(whole, own)
    with _parsing_once():
        intents, listed = hassil.Intents.from_dict(whole), hassil.TextSlotList.from_tuples
    names = listed([(name, name, {"domain": domain}) for name, domain in NAMES.items()], allow_template=False)
    lists = {"name": names, "area": listed([(each, each) for each in AREAS]), "floor": listed([])}

    def answer(sentence):
        options = {"intent_context": {"area": {"value": "here"}}, "best_metadata_key": "own", "best_slot_name": "name"}
        with _parsing_once():
            found = hassil.recognize_best(sentence, intents, lists, language=code, **options)
        slots = {name: each.value for name, each in found.entities.items() if each.value != "here"} if found else {}
        return found and (found.intent.name, slots)

    return answer


def verdict(parser, sentence):
    """The workbench's answer, in the same form."""
    parse = parser.parse(sentence.split())
    slots = {name: value for name, value in parse.slots().items() if value != "(the speaker's)"} if parse.parsed else {}
    return (parse.winner, slots) if parse.parsed else None
