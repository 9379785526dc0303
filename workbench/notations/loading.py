"""Loading and dumping grammars, whatever they are written in."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from workbench.files.journal import finish_writing, journal_folder
from workbench.files.text import StrPath, TextFile, read_text, write_atomically
from workbench.grammar.grammar import Grammar
from workbench.notations.registry import DEFAULT_NOTATION, NOTATIONS, is_treebank
from workbench.notations.text import GrammarText
from workbench.notations.unread import refuse_unread
from workbench.problems import InputError, refusal
from workbench.treebank.grammar import read_trees, treebank_grammar
from workbench.treebank.reading import Treebank, is_treebank_folder, load_treebank

GrammarPaths = StrPath | Sequence[StrPath]

_OF_PYTHON = "setup.cfg"  # the settings of a package, such as a skill


def load_grammar(path: GrammarPaths, *, encoding: str | None = None, notation: str | None = None) -> Grammar:
    """Read a grammar from a file, a list of files or a folder of them. A treebank gives the rules that it uses.

    `notation` overrules how it is read, as the flag --notation does. Raises InputError with all of its mistakes.
    """
    source = load_source(path, encoding, notation)
    return treebank_grammar(source) if isinstance(source, Treebank) else source.read()


def load_source(path: GrammarPaths, encoding: str | None = None, notation: str | None = None) -> GrammarText | Treebank:
    """Read what a grammar comes from, without interpreting its rules. A save that was cut off is finished first."""
    named = [path] if isinstance(path, str | os.PathLike) else path
    notes = [note for folder in dict.fromkeys(map(journal_folder, named)) for note in finish_writing(folder)]
    source = _load_source(path, encoding, notation)
    if notes and isinstance(source, GrammarText):
        first, *rest = source.files
        return replace(source, files=(replace(first, warnings=(*notes, *first.warnings)), *rest))
    return source


def _load_source(path: GrammarPaths, encoding: str | None, notation: str | None) -> GrammarText | Treebank:
    paths = grammar_files(path)
    if len(paths) == 1 and is_treebank_folder(paths[0]):
        return load_treebank(paths[0], encoding=encoding)
    files = [_read_among_others(each, encoding) if paths[1:] else read_text(each, encoding) for each in paths]
    trees = next(filter(is_treebank, files), None)
    if trees and len(files) > 1:
        raise refusal(trees.source, "this is a treebank, and cannot be one of a grammar's several files")
    if trees:
        return read_trees(trees)
    refuse_unread(text := GrammarText.of(files, notation))
    return replace(text, files=tuple(text.notation.with_referenced_files(files, encoding)))


def _read_among_others(path: str, encoding: str | None) -> TextFile:
    try:
        return read_text(path, encoding)
    except InputError as error:
        excuses = (notation.excuse(path, error) for notation in NOTATIONS.values() if os.path.lexists(path))
        if warning := next(filter(None, excuses), None):
            return TextFile("", path, warnings=(warning,))
        raise


def grammar_files(path: GrammarPaths) -> list[str]:
    """List a grammar's files, each once. A folder stands for the grammar files directly in it, by name."""
    paths = [os.fspath(each) for each in ([path] if isinstance(path, str | os.PathLike) else path)]
    if not paths:
        raise ValueError("a grammar needs at least one file")
    if not any(map(_grammars_in, paths)):
        for notation in NOTATIONS.values():
            if found := notation.files_of(paths):
                return found
    files: dict[str, str] = {}
    for name in (name for each in paths for name in _grammars_in(each) or [each]):
        files.setdefault(os.path.realpath(name) if "\0" not in name else name, name)
    return list(files.values())


def corpus_beside(path: StrPath) -> str | None:
    """Return the tests that belong to a grammar by the layout of its folders, if there are any."""
    return next(filter(None, (notation.corpus_of(os.fspath(path)) for notation in NOTATIONS.values())), None)


def grammars_to_choose_from(path: str) -> list[str]:
    """List the grammars in a folder that holds several by its layout, as a checkout holds languages."""
    return [folder for notation in NOTATIONS.values() for folder in notation.grammars_in(path)]


def _grammars_in(folder: str) -> list[str]:
    if any(notation.owns(folder) for notation in NOTATIONS.values()):
        return []
    try:
        names = sorted(entry.name for entry in Path(folder).iterdir() if entry.is_file())
    except (OSError, ValueError):  # it is no folder, or reading it will say what is wrong
        return []
    suffixes = tuple(suffix for each in NOTATIONS.values() if not each.has_layout for suffix in each.suffixes)
    named = [name for name in names if name.lower().endswith(suffixes) and not name.startswith((".", _OF_PYTHON))]
    return [str(Path(folder, name)) for name in named] if named and not is_treebank_folder(folder) else []


def loads_grammar(text: str, *, source: str = "grammar", notation: str | None = None) -> Grammar:
    """Read a grammar from its text. `source` names it in messages."""
    refuse_unread(own := GrammarText.of([TextFile.of(text, source)], notation))
    return own.read()


def dumps_grammar(grammar: Grammar) -> str:
    """Return the grammar's text, a rule a line. NLTK reads it, unless it uses what NLTK's notation lacks."""
    return DEFAULT_NOTATION.spell_grammar(grammar)


def dump_grammar(grammar: Grammar, path: StrPath) -> None:
    """Write a grammar as UTF-8, whole or not at all."""
    write_atomically(path, dumps_grammar(grammar).encode())
