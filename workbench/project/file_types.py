"""Telling what part a file would play in a project, so that none is opened or replaced as what it is not."""

import contextlib
import os
from pathlib import Path
from typing import Literal

from workbench.corpus.files import read_corpus_files
from workbench.corpus.loading import load_corpus
from workbench.corpus.readers.assist.recognition import looks_like_assist
from workbench.files.text import StrPath, TextFile, clean, read_text
from workbench.notations.base import Notation
from workbench.notations.loading import grammars_to_choose_from, load_source
from workbench.notations.registry import DEFAULT_NOTATION, NOTATIONS, is_treebank, recognised_notation
from workbench.notations.text import GrammarText
from workbench.notations.unread import is_unread_grammar
from workbench.problems import InputError, Problem, refusal
from workbench.project.record import is_project
from workbench.treebank.reading import is_treebank_folder

Kind = Literal["project", "grammar", "trees", "mixed", "corpus"]

_SAMPLE = 50_000  # characters that are looked at


def kind_of(path: str) -> Kind:
    """Classify a file or a folder. A folder with both a grammar and sentences is mixed.

    What cannot be read as text, such as a workbook, is left for the corpus readers to open or explain.
    """
    if is_project(path):
        return "project"
    if path.lower().endswith(DEFAULT_NOTATION.suffixes):
        return "grammar"
    with contextlib.suppress(InputError):
        if os.path.isdir(path):  # noqa: PTH112  # it takes any name
            return _kind_of_folder(path)
        file = read_text(path)
        if looks_like_assist(file.text):  # a run is YAML, and so would pass for templates
            return "corpus"
        if is_treebank(file):
            return "trees"
        return "grammar" if recognised_notation(file) or is_unread_grammar(file) else "corpus"
    return "corpus"


def _kind_of_folder(path: str) -> Kind:
    if grammars_to_choose_from(path) or any(notation.owns(path) for notation in NOTATIONS.values()):
        return "grammar"
    if is_treebank_folder(path) or not isinstance(source := load_source(path), GrammarText):
        return "trees"
    if source.notation.has_layout:
        return "grammar"
    own = {os.path.realpath(file.source) for file in source.files}
    others = {os.path.realpath(member.source) for member in read_corpus_files(path).members} - own
    return "mixed" if others else "grammar"


def has_gold(path: StrPath) -> bool:
    """Whether a corpus has labels or trees. One that cannot be read has none."""
    try:
        return any(sentence.gold is not None for sentence in load_corpus(path))
    except InputError:
        return False


def check_is_grammar(text: GrammarText) -> None:
    """Raise InputError for a file that holds something other than rules, so that it is never edited as a grammar."""
    if looks_like_assist(text.files[0].text):
        message = "this is from Assist's log or debug page. Is it the corpus? The grammar comes first"
        raise InputError([Problem(text.files[0].source, 1, message, kind="foreign")])
    if text.notation is DEFAULT_NOTATION:  # any other notation has recognised its files
        for file in filter(_holds_other_text, text.files):
            message = "the file holds no rules. Is it the corpus? The grammar comes first"
            raise InputError([Problem(file.source, 1, message, kind="foreign")])


def check_replaceable(path: StrPath, notation: Notation) -> None:
    """Raise InputError if saving a grammar to `path` would destroy a file that is no grammar."""
    name = os.fspath(path)
    if name.lower().endswith(notation.suffixes) or not _has_content(path):
        return
    with contextlib.suppress(InputError):
        # A list of a slot's values is known only by its place.
        if notation.files_of([name]) or not _holds_other_text(read_text(path)):
            return
    raise refusal(name, "this file holds something other than a grammar, and saving would replace it")


def check_replaceable_by_project(path: StrPath) -> None:
    if _has_content(path) and not is_project(path):
        raise refusal(os.fspath(path), "this file holds something other than a project, and saving would replace it")


def _has_content(path: StrPath) -> bool:
    with contextlib.suppress(OSError, ValueError):
        return Path(path).is_file() and Path(path).stat().st_size > 0
    return False


def _holds_other_text(file: TextFile) -> bool:
    """Whether a file is neither named nor recognised as a grammar, and most of its statements are not rules."""
    if file.source.lower().endswith(DEFAULT_NOTATION.suffixes) or recognised_notation(file):
        return False
    firsts = (
        next(DEFAULT_NOTATION.highlight(line), None) for line in clean(file.text[:_SAMPLE]).split("\n") if line.strip()
    )
    styles = [first and first.style for first in firsts]
    statements = [style for style in styles if style not in ("comment", "directive")]
    if not statements or 2 * statements.count("mother") > len(statements):
        return False
    with contextlib.suppress(InputError):  # rules can run over many lines
        return not DEFAULT_NOTATION.read([file]).rules
    return True
