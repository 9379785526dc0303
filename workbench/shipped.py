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


def examples() -> list[tuple[Path, Path]]:
    """Each shipped grammar with its corpus, the demo first."""
    pairs = [(grammar, CORPORA / f"{grammar.stem}.txt") for grammar in sorted(GRAMMARS.iterdir())]
    return [(DEMO_GRAMMAR, DEMO_CORPUS), *(pair for pair in pairs if pair[1].exists())]


def is_shipped(path: Path) -> bool:
    return path.resolve().parent == GRAMMARS
