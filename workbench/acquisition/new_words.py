"""The unknown words of a corpus, each with the categories that a ranking proposes for it."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.acquisition.constants import MIN_SENTENCES
from workbench.acquisition.ranking import Ranking
from workbench.parsing.parser import Parse


@dataclass(frozen=True)
class NewWord:
    """A word that the grammar lacks, with the failed sentences that have it.

    `positions` are those of its hypotheses in the ranking, best first. `is_safe` says whether `acquire` would
    accept the first of them, and `gp` is that one's.
    """

    word: str
    parses: Sequence[Parse]
    positions: Sequence[int]
    is_safe: bool
    gp: float


def new_words(ranking: Ranking) -> list[NewWord]:
    """List the unknown words that have a hypothesis: those of most sentences first, then in the ranking's order."""
    parses: dict[str, list[Parse]] = {}
    for parse in ranking.coverage.failures:
        for word in dict.fromkeys(parse.unknown):
            parses.setdefault(word, []).append(parse)
    safe = set(ranking.safe_entries(MIN_SENTENCES, None))
    found = [
        NewWord(word, parses[word], positions, positions[0] in safe, ranking.gp_at(positions[0]))
        for word, positions in ranking.positions_by_word().items()
        if word in parses
    ]
    return sorted(found, key=lambda each: (-len(each.parses), each.positions[0]))
