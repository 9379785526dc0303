"""The grammars, corpora and resources that come with the product."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "shipped_files" if (_PACKAGE / "shipped_files").is_dir() else _PACKAGE.parent

GRAMMARS = ROOT / "grammars"
CORPORA = ROOT / "sample_corpora"
RESOURCES = ROOT / "resources"

DEMO_GRAMMAR = GRAMMARS / "english.cfg"
DEMO_CORPUS = CORPORA / "manual.txt"
VOICE_GRAMMAR = GRAMMARS / "home_assistant/sentences/en"
VOICE_LOG = CORPORA / "voice_log.txt"

# By the grammar's name, in the order in which they are offered.
_TITLES = {
    "english.cfg": "English of a software manual",
    "commands.cfg": "Spoken commands, with patterns",
    "en": "Home Assistant's templates",
    "kitchen.gram": "A kitchen, in JSGF",
    "lift.grxml": "A lift, in SRGS XML",
    "tickets.abnf": "Tickets, in SRGS ABNF",
    "agreement.fcfg": "Agreement, with features",
    "participles.cfg": "Participles, a small example",
    "contract.cfg": "Market reports, for a model",
    "noun_phrases.pcfg": "Training: noun phrases",
    "phrases.pcfg": "Training: English phrases",
    "shapes.pcfg": "Training: shapes",
    "palindromes.pcfg": "Training: palindromes",
    "ambiguous.pcfg": "Training: ambiguity",
}


def examples() -> list[tuple[Path, Path]]:
    """Each shipped grammar with its corpus, the demo first."""
    pairs = [(grammar, CORPORA / f"{grammar.stem}.txt") for grammar in sorted(GRAMMARS.iterdir())]
    pairs += [(VOICE_GRAMMAR, VOICE_LOG), (VOICE_GRAMMAR, GRAMMARS / "home_assistant/tests/en")]
    order = {name: place for place, name in enumerate(_TITLES)}
    pairs.sort(key=lambda pair: order.get(pair[0].name, len(order)))
    return [(DEMO_GRAMMAR, DEMO_CORPUS), *(pair for pair in pairs if pair[1].exists())]


def title_of(grammar: Path, corpus: Path) -> str:
    """Say in a few words what an example is."""
    return "A voice assistant's log" if corpus == VOICE_LOG else _TITLES.get(grammar.name, grammar.name)


def is_shipped(path: Path) -> bool:
    return GRAMMARS in path.resolve().parents
