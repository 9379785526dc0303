"""Asking the user what would help most: the spans whose bracketing would settle the most rivals."""

import math
from typing import NamedTuple

from workbench.acquisition import constants
from workbench.acquisition.hypotheses import Hypothesis, Instance
from workbench.acquisition.propose.edits.style import plain_share
from workbench.acquisition.ranking import Ranking
from workbench.parsing.parser import Parse

_CONSIDERED = 150  # entries


class BracketQuestion(NamedTuple):
    """What are the words of a sentence from `start` up to `end`?

    The list's best guess is `hypothesis`. The answer bears on that many `sentences`.
    """

    parse: Parse
    start: int
    end: int
    hypothesis: Hypothesis
    sentences: float


def bracket_questions(ranking: Ranking, count: int = 5) -> list[BracketQuestion]:
    """List the spans to ask about, the most telling first. No two are of one sentence, or of one entry.

    An entry is worth asking about by its sentences, times the doubt of its GP.
    """
    failures, found = ranking.coverage.failures, []
    if not failures or failures[0].grammar.matching.has_slots or plain_share(failures[0].parser.grammar) < 1 / 2:
        return []
    for position in ranking.entries()[:_CONSIDERED]:
        entry = ranking[position]
        instances = [each for each in ranking.instances(entry) if each.lp > 0] if not entry.edits[0].old else []
        if best := max(filter(_is_open, instances), key=_clarity, default=None):
            uses = sum(each.lp for each in instances)
            found.append((uses * _doubt(entry.gp), BracketQuestion(best.parse, best.start, best.end, entry, uses)))
    chosen: dict[tuple[str, ...], BracketQuestion] = {}
    for _, question in sorted(found, key=lambda pair: -pair[0]):
        chosen.setdefault(question.parse.tokens, question)
    return list(chosen.values())[:count]


def _is_open(instance: Instance) -> bool:
    return not instance.parse.sentence.must_fit and instance.lp >= constants.OWN_SENTENCE


def _clarity(instance: Instance) -> float:
    """A short sentence that needs just this hypothesis shows best whether it is right."""
    return instance.lp / instance.defects / math.sqrt(len(instance.parse.tokens))


def _doubt(chance: float) -> float:
    return chance * (1 - chance)
