"""What another version of the built-in language would do to a user's own files."""

from workbench.evaluation.takeovers import takeovers_steps
from workbench.execution.steps import Steps
from workbench.notations.lint import lint
from workbench.parsing.parser import Parser
from workbench.problems import Problem


def new_problems(old: Parser, new: Parser) -> Steps[list[Problem]]:
    """List the warnings that the same files get only over a new version of the built-in language."""
    found = []
    for parser in old, new:
        takeovers = yield from takeovers_steps(parser)
        found.append([*lint(parser.grammar), *(each.problem for each in takeovers if each.taken)])
    known = {(each.source, each.line, each.kind) for each in found[0]}
    return [each for each in found[1] if (each.source, each.line, each.kind) not in known]
