"""Small languages for tests, and hassil's verdicts on them."""

import pytest
import yaml

import workbench as wb
from workbench import shipped
from workbench.files.text import TextFile
from workbench.notations.text import GrammarText

EXAMPLE = shipped.GRAMMARS / "home_assistant"
ALONE = "built-in=none"  # as `oracle` loads a file


def language(*templates, block=None, **more):
    """The text of a file whose intent Say has these templates."""
    data = [{"sentences": list(templates), **(block or {})}]
    return yaml.safe_dump({"language": "en", "intents": {"Say": {"data": data}}, **more}, allow_unicode=True)


def text_of(text):
    return GrammarText.of([TextFile(text, "home.yaml")], ALONE)


def grammar_of(text):
    return wb.loads_grammar(text, source="home.yaml", notation=ALONE)


def oracle(text):
    """A function that gives hassil's intents for a sentence."""
    hassil = pytest.importorskip("hassil")
    data = yaml.load(text, yaml.CSafeLoader)
    data.setdefault("settings", {})["filter_with_regex"] = False
    intents = hassil.Intents.from_dict(data)
    return lambda sentence: tuple(sorted({each.intent.name for each in hassil.recognize_all(sentence, intents)}))
