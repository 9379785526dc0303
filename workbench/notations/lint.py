"""Linting a grammar, in the words of its notation."""

from workbench.grammar.grammar import Grammar
from workbench.grammar.lint import find_faults
from workbench.grammar.rival_files import rival_files
from workbench.notations.registry import notation_of
from workbench.problems import Problem


def lint(grammar: Grammar) -> list[Problem]:
    """Return every warning about a grammar, its reader's included, by file and line."""
    notation = notation_of(grammar)
    return find_faults(grammar, notation, [*notation.faults(grammar), *rival_files(grammar)])
