"""Narrowing a sentence's parses down to the right one, by answers on the brackets in which they differ."""

import itertools
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from workbench.grammar.brackets import Bracket, brackets_of
from workbench.grammar.rules import shown_name
from workbench.grammar.trees import Tree
from workbench.parsing.parser import Parse

MOST_TREES = 100  # that are compared at a time

_ONLY_LABELS = "With this grammar a sentence's gold can only be a label, which L gives"


class Remaining(NamedTuple):
    """The likeliest parses that agree with some answers, best first, and whether they are all that do.

    `questions` has each bracket that may still tell parses apart, with the number of `trees` that hold it. Those that
    split them most evenly come first.
    """

    trees: list[Tree]
    is_complete: bool
    questions: list[tuple[Bracket, int]]


def remaining(parse: Parse, answers: Mapping[Bracket, bool]) -> Remaining:
    """Find the parses that hold each bracket answered with True, and none answered with False."""
    having, lacking = ([bracket for bracket, answer in answers.items() if answer is side] for side in (True, False))
    found = [tree for tree, _ in itertools.islice(parse.trees(having, lacking), MOST_TREES + 1)]
    trees, is_complete = found[:MOST_TREES], len(found) <= MOST_TREES
    counts = Counter(bracket for tree in trees for bracket in dict.fromkeys(brackets_of(tree)))
    whole = Bracket(parse.grammar.start, 0, len(parse.tokens))
    questions = [
        (bracket, count)
        for bracket, count in counts.items()
        if bracket not in answers and bracket != whole and (count < len(trees) or not is_complete)
    ]
    questions.sort(key=lambda each: (abs(2 * each[1] - len(trees)), each[0].start - each[0].end, each[0].start))
    return Remaining(trees, is_complete, questions)


def why_no_picking(parse: Parse) -> str | None:
    """Say why none of a sentence's parses can become its gold tree, or return None if one can."""
    if not parse.parsed:
        return "The sentence has no parse to pick"
    return None if _takes_trees(parse) else _ONLY_LABELS


def why_no_brackets(parse: Parse) -> str | None:
    """Say why a sentence cannot be given brackets, or return None if it can."""
    if parse.grammar.matching.picks_one or parse.grammar.matching.has_slots or not _takes_trees(parse):
        return _ONLY_LABELS
    if parse.sentence.expected is False:
        return "A sentence that should fail has no brackets"
    return "The sentence has a gold tree already" if parse.sentence.has_gold_tree else None


def _takes_trees(parse: Parse) -> bool:
    is_renamed = any(shown_name(name) not in ("", name) for name in parse.grammar.categories)
    return not is_renamed and parse.tokens == parse.sentence.tokens
