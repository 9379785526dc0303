"""What parsing shows of hypotheses: the sentences that each repairs, and the bad ones that it is to blame for."""

from collections.abc import Iterable, Mapping
from heapq import nsmallest

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import bad_sentences_in
from workbench.acquisition.reasons import Reasons
from workbench.acquisition.trials import accepted_with_each
from workbench.execution.jit import Flags
from workbench.execution.steps import Steps
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Sentence
from workbench.parsing.parser import Parse

_MOST_STAND_INS = 5


class Effects:
    """It starts with what the graphs show, which is a lower bound, and is exact for the hypotheses that were tried.

    `let_in` has the bad sentences that a hypothesis is to blame for. `excused` has those that an unknown word's
    category lets in through a fault of the grammar, each with a known word that shows this.
    """

    def __init__(self, pool: Pool, rule_use: Mapping[Rule, int] | None = None) -> None:
        self.pool = pool
        self.reasons = Reasons(pool, rule_use)
        pool.has_typo = self.reasons.with_typos()
        self._bad = bad_sentences_in(pool.coverage)
        self._tried_on_bad: set[int] = set()
        self._repaired: dict[int, set[Parse]] = {}
        self._accepted_bad = pool.let_in()
        self._blame()

    def _blame(self) -> None:
        self.let_in: dict[int, set[Sentence]] = {}
        self.excused: dict[int, dict[Sentence, str]] = {}
        for number, sentences in self._accepted_bad.items():
            for sentence in sentences:
                if self._is_needed(number, sentence) and (word := self._stand_in(number, sentence)):
                    self.excused.setdefault(number, {})[sentence] = word
                else:
                    self.let_in.setdefault(number, set()).add(sentence)

    def _is_needed(self, hypothesis: int, bad: Sentence) -> bool:
        """Whether it is an unknown word's category, and no credible other does as much and keeps a sentence out."""
        pool = self.pool
        if not pool.is_lexical[hypothesis] or pool.proposal(hypothesis).rule.word not in self.reasons.sentences_with:
            return False
        is_credible = pool.prior >= constants.CREDIBLE_CATEGORY * pool.prior[hypothesis]
        others = np.flatnonzero(pool.is_lexical & (pool.side_key == pool.side_key[hypothesis]) & is_credible).tolist()
        own = self.repaired(hypothesis)
        return bool(own) and not any(
            own <= self.repaired(n) for n in others if bad not in self._accepted_bad.get(n, ())
        )

    def _stand_in(self, hypothesis: int, bad: Sentence) -> str | None:
        """Find a known word of the same category with which a bad sentence parses already."""
        new, parser = self.pool.proposal(hypothesis).rule, self.pool.coverage.parser
        entries = (old for old in parser.grammar.rules_for(new.lhs) if old.word)
        ending = str(new.word)[-3:]
        ranked = nsmallest(
            _MOST_STAND_INS, entries, lambda old: (old.features != new.features, str(old.word)[-3:] != ending)
        )
        words = (str(old.word) for old in ranked)
        return next((w for w in words if parser.parse([w if t == new.word else t for t in bad.tokens]).parsed), None)

    @property
    def harmful(self) -> Flags:
        """By hypothesis: whether it lets a bad sentence in."""
        return np.isin(np.arange(len(self.pool)), list(self.let_in))

    def repaired(self, hypothesis: int) -> set[Parse]:
        """Return the failed sentences that a hypothesis repairs by itself."""
        if hypothesis in self._repaired:
            return self._repaired[hypothesis]
        pool, instances = self.pool, self.pool.instances_of(hypothesis)
        return {pool.parses[graph] for graph in pool.instance_graph[instances[pool.instance_defects[instances] == 1]]}

    def try_failures(self, hypotheses: Iterable[int]) -> Steps[None]:
        rules = self._rules(
            number for number in hypotheses if number not in self._repaired and not self.pool.is_tried(number)
        )
        known = {number: [p for p in self.repaired(number) if not p.sentence.must_fit] for number in rules}
        self._repaired |= yield from accepted_with_each("Counting repairs", rules, self.pool.coverage.failures, known)

    def try_bad_sentences(self, hypotheses: Iterable[int]) -> Steps[bool]:
        """Parse the bad sentences with each hypothesis. Returns whether that showed another one to be harmful."""
        rules, before = self._rules(n for n in hypotheses if n not in self._tried_on_bad), len(self.let_in)
        found = yield from accepted_with_each("Trying the bad sentences", rules, self._bad, {})
        self._accepted_bad |= {n: {parse.sentence for parse in parses} for n, parses in found.items() if parses}
        self._blame()
        self._tried_on_bad.update(rules)
        return len(self.let_in) > before

    def _rules(self, hypotheses: Iterable[int]) -> dict[int, list[Rule]]:
        return {number: [edit.rule for edit in self.pool.proposal(number).edits] for number in hypotheses}
