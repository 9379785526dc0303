"""Writing a grammar in another notation."""

import os
from pathlib import PurePath

from workbench.files.text import StrPath, TextFile
from workbench.grammar.grammar import Grammar
from workbench.notations.base import Conversion, Notation
from workbench.notations.loading import GrammarPaths, load_source
from workbench.notations.portable import without_features
from workbench.notations.registry import DEFAULT_NOTATION, NOTATIONS
from workbench.notations.text import GrammarText
from workbench.problems import refusal
from workbench.treebank.grammar import treebank_grammar
from workbench.treebank.reading import Treebank

TARGETS = tuple(name for name, notation in NOTATIONS.items() if notation.is_target)


def convert(
    path: GrammarPaths,
    notation: str,
    *,
    encoding: str | None = None,
    read_as: str | None = None,
    normal_form: bool = False,
) -> Conversion:
    """Read a grammar's files, and spell it as one file of a notation, such as 'nltk', 'jsgf' or 'srgs-xml'.

    `read_as` is the `notation` of `load_grammar`. With `normal_form`, its rules are first brought into
    `chomsky_normal_form`. Raises InputError for a grammar with mistakes.
    """
    if notation not in TARGETS:
        raise ValueError(f"the notation must be one of {', '.join(TARGETS)}, not {notation!r}")
    source = load_source(path, encoding, read_as)
    target = DEFAULT_NOTATION if normal_form else NOTATIONS[notation]
    if isinstance(source, Treebank):
        grammar = treebank_grammar(source)
        result = target.convert(grammar, None, ())
    else:
        grammar = source.read()
        result = converted(grammar, source, target)
    return _in_normal_form(result, grammar.source, NOTATIONS[notation]) if normal_form else result


def _in_normal_form(plain: Conversion, source: str, target: Notation) -> Conversion:
    """Take a conversion to NLTK's notation on to the normal form. It has shed what only its own notation can match."""
    from workbench.grammar.normal_form import chomsky_normal_form  # networkx is slow to load

    losses = list(plain.losses)
    grammar = without_features(DEFAULT_NOTATION.read([TextFile(plain.text, source)]), losses)
    result = target.convert(chomsky_normal_form(grammar, losses), DEFAULT_NOTATION, ())
    return Conversion(result.text, (*losses, *result.losses), plain.sources)


def converted(grammar: Grammar, text: GrammarText, target: Notation) -> Conversion:
    """Spell in a notation the grammar that was read from a text. It may have been trained since."""
    losses: list[str] = []
    grammar = grammar if target.name == text.notation.name else text.notation.portable(grammar, losses)
    result = target.convert(grammar, text.notation, text.files)
    return Conversion(result.text, (*losses, *result.losses), tuple(file.source for file in text.files))


def notation_for(path: StrPath) -> str:
    """Name the notation that a new file's suffix stands for. Raises InputError if it stands for none."""
    suffix = PurePath(path).suffix.lower()
    for notation in map(NOTATIONS.__getitem__, TARGETS):
        if suffix in (*notation.suffixes, *notation.shared_suffixes):
            return notation.name
    cause = f"the file's name does not tell its notation. Give --to with one of {', '.join(TARGETS)}"
    raise refusal(os.fspath(path), cause)
