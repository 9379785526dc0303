"""Telling what part a file would play in a project."""

import contextlib
from pathlib import Path
from typing import Literal

from workbench.formats.corpus import looks_like_grammar
from workbench.formats.text import read_text
from workbench.formats.treebank import is_treebank_folder
from workbench.formats.treebank_grammar import holds_trees
from workbench.problems import InputError
from workbench.project.record import is_project


def kind_of(path: str) -> Literal["project", "grammar", "trees", "corpus"]:
    """What is no text, such as a workbook or another folder, is left for the corpus readers to open or explain."""
    if is_project(path):
        return "project"
    if Path(path).suffix.lower() in (".cfg", ".pcfg", ".fcfg"):
        return "grammar"
    if is_treebank_folder(path):
        return "trees"
    with contextlib.suppress(InputError):
        file = read_text(path)
        return "trees" if holds_trees(file) else "grammar" if looks_like_grammar(file) else "corpus"
    return "corpus"
