"""Keeping one submission from stopping the others."""

import contextlib
from collections.abc import Iterator

from workbench.evaluation.derivations import context_free_graph
from workbench.execution.pauses import OutOfTime
from workbench.grammar.grammar import Grammar
from workbench.parsing.parser import Parser
from workbench.problems import InputError, Problem, refusal

CUT_OFF = "time"  # the kind of a problem
_MOST_EMPTY_NODES = 100_000


@contextlib.contextmanager
def as_input_error(source: str, task: str, seconds: float) -> Iterator[None]:
    """Turn whatever stops the work on one submission into an InputError."""
    try:
        yield
    except InputError:
        raise
    except OutOfTime:
        message = f"{task} took more than {seconds:g} s, and was cut off"
        raise InputError([Problem(source, 1, message, kind=CUT_OFF)]) from None
    except Exception as error:  # a fault of ours that one file brings out must not cost the whole class its marks
        raise refusal(source, f"{task} failed: {type(error).__name__} {error}".strip()) from None


def safe_parser(grammar: Grammar) -> Parser:
    """Compile a grammar, unless a tree over no words would fill the memory. No time limit can stop that kernel."""
    if any(rule.is_pattern or not rule.rhs for rule in grammar.phrasal_rules):
        sizes: dict[object, int] = {}
        for node, (length, option) in context_free_graph(grammar).shortest.items():
            sizes[node] = 0 if length else 1 + sum(sizes.get(part, 0) for part in option.parts)
            if sizes[node] > _MOST_EMPTY_NODES:
                message = f"an empty phrase has a tree of more than {_MOST_EMPTY_NODES:,} nodes, so it was cut off"
                raise InputError([Problem(grammar.source, 1, message, kind=CUT_OFF)])
    return Parser(grammar)
