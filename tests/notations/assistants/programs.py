"""Random grammars of the assistants, and the labels that their own programs give a sentence."""

from pathlib import Path

import pytest

import workbench as wb

WORDS = ["feed", "the", "owl", "Heron", "now", "bird", "seed"]
MODEL = """{"interactionModel": {"languageModel": {
  "intents": [
    {"name": "AMAZON.StopIntent", "samples": []},
    {"name": "AMAZON.FallbackIntent"},
    {
      "name": "Feed",
      "slots": [{"name": "bird", "type": "Bird"}],
      "samples": [
        "feed the {bird}",
        "I\\u0027d give the {bird} some seed"
      ]
    },
    {"name": "Find", "slots": [{"name": "q", "type": "AMAZON.SearchQuery"}], "samples": ["look for {q}"]}
  ],
  "types": [{"name": "Bird", "values": [
    {"name": {"value": "owls", "synonyms": ["night birds"]}},
    {
      "name": {
        "value": "herons"
      }
    }
  ]}]
}}}
"""


def write(folder, files):
    for name, text in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text(text, "utf-8")
    return Path(folder)


def labels(path, *sentences):
    parser = wb.Parser(wb.load_grammar(path))
    return [sorted(parser.parse(sentence).labels) for sentence in sentences]


def rhasspy(profile):
    """Train as Rhasspy 2.5 does, and return what gives a sentence's intents in its strict mode.

    Each intent comes with the slots of all its matches.
    """
    nlu = pytest.importorskip("rhasspynlu")
    paths = [profile / "sentences.ini", *sorted(profile.glob("intents/*.ini"))]
    intents = nlu.parse_ini("\n".join(path.read_text("utf-8") for path in paths))
    sentences, rules = nlu.ini_jsgf.split_rules(intents)

    def visit(transform):
        for sentence in (each for own in sentences.values() for each in own):
            nlu.jsgf.walk_expression(sentence, transform, rules)

    visit(nlu.number_range_transform)
    for name, values in nlu.get_slot_replacements(intents, [profile / "slots"]).items():
        if name.startswith("$rhasspy/number"):  # a program of Rhasspy's, which prints the numbers
            least, most, step = map(int, name.split(",")[1:])
            values = [nlu.Sentence.parse(str(number)) for number in range(least, most + 1, step)]
        rules[name] = values
    visit(nlu.number_transform)
    graph = nlu.sentences_to_graph(sentences, rules, add_intent_weights=False)

    def intents_of(sentence):
        paths = nlu.fsticuffs.paths_strict(list(nlu.replace_numbers(sentence.split())), graph, word_transform=str.lower)
        found = {}
        for path in paths:
            match = nlu.fsticuffs.path_to_recognition(path, graph)[1]
            found.setdefault(match.intent.name, []).append({each.entity: each.value for each in match.entities})
        return dict(sorted(found.items()))

    return intents_of


def padacioso(folder):
    """Register a folder's files as OpenVoiceOS does, and return what gives a sentence's intents with their slots."""
    container = pytest.importorskip("padacioso").IntentContainer()
    for path in sorted(folder.glob("*.intent")):
        container.add_intent(path.stem, [each for each in path.read_text("utf-8").split("\n") if each[:1] not in "#"])
    for path in folder.glob("*.entity"):
        container.add_entity(path.stem, path.read_text("utf-8").splitlines())

    def intents_of(sentence):
        # Its public method starts several processes for each sentence.
        matches = {name: container._match(sentence, name, own) for name, own in container.intent_samples.items()}
        return {name: [match["entities"]] for name, match in matches.items() if match}

    return intents_of


def rhasspy_template(chance, names, depth=0):
    def item():
        kind = chance.random()
        if kind < 0.3 and depth < 2:
            inside = chance.choice([" | ", " |", " | "]).join(
                rhasspy_template(chance, names, depth + 1) for _ in range(chance.randint(1, 3))
            )
            return chance.choice(
                ["({})", "[{}]", "[{}]", "({} | )", "({}):out ", "( {} ){{kind}}", "({}):(a b) "]
            ).format(inside)
        if kind < 0.45 and names:
            return chance.choice(names) + chance.choice(["", "", "{name}", " {name:x}"])
        word = chance.choice(WORDS)
        odd = [f"{word}:x", f"{word}:", f":y {word}", f"{word}{{tag}}", f"({word}):(a b)", f"{word}!upper", "21", "two"]
        return chance.choice(odd) if kind > 0.8 else word

    return " ".join(item() for _ in range(chance.randint(1, 3 - bool(depth)))).strip()


def rhasspy_files(chance):
    def sentences(names):
        lines = [rhasspy_template(chance, names) for _ in range(chance.randint(1, 3))]
        return "".join("\\" * line.startswith("[") + f"{line}\n" for line in lines)

    rule = f"{rhasspy_template(chance, ['$birds'], 1)} |\n  # or\n  {rhasspy_template(chance, [], 1)}"
    own = ["<a>", "$birds", "$farm/food", "(1..3)", "(20..22,2)", "($rhasspy/number,0,4,2)"]
    return {
        "sentences.ini": f"# birds\n[Feed]\na = {rule}\n\n{sentences(own)}",
        "intents/more.ini": f"[Count]\n; how many\n{sentences(['<Feed.a>', '$birds', '<a>'])}a = the | seed\n",
        "slots/birds": f"owl\n\n(barn owl):owl\n{rhasspy_template(chance, [], 1)}\n",
        "slots/farm/food": "[dry] seed\n2 worms",
    }


def ovos_line(chance, slots, depth=0):
    """Optional parts hold a space of their own, without which padacioso needs two."""

    def group():
        return "|".join(ovos_line(chance, slots, depth + 1) for _ in range(chance.randint(2, 3)))

    def item():
        kind, word = chance.random(), chance.choice(WORDS)
        if kind < 0.25 and depth < 2:
            return chance.choice([f"({group()})", f"[({group()}) ]{word}", f"{word}(| {word})"])
        if kind < 0.4 and slots:
            return slots.pop(chance.randrange(len(slots)))
        odd = [f"{word}(s|)", f"[un]{word}", f"(the |){word}", f"{word}(s|ed)(|!)", f"{word}[ now]", f"({word})"]
        return chance.choice(odd) if kind > 0.75 else word

    items = [item() for _ in range(chance.randint(1, 3 - bool(depth)))]
    return " ".join(items + [":0"] * (not depth and chance.random() < 0.1))


def ovos_files(chance):
    def lines():
        slots = ["{food}", "{{who}}", "{n:int}", "{x}s", "*"]
        return "# birds\n" + "".join(f"{ovos_line(chance, list(slots))}\n" for _ in range(chance.randint(1, 3)))

    return {"feed.intent": lines(), "count.intent": lines(), "food.entity": "seed\n(dry|wet) worms\n"}


def sentences_near(grammar, chance, count):
    """Draw sentences of a grammar, and change a word in most."""
    others, found = [*WORDS, "owls", "2", "21", "twenty", "one", "OWL", "owl.", "kite"], []
    for tokens in map(list, wb.generate(grammar, count, seed=chance.randrange(1000))):
        at = chance.randint(0, len(tokens))
        tokens[at : at + chance.randint(0, 1)] = chance.sample(others, chance.randint(0, 1))
        found += [" ".join(tokens)] * bool(tokens)
    return found
