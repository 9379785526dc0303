"""A second search for rules: on a few sentences of our own making, under the grammar with some rules added."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from workbench.acquisition.graphs.arrays import best_weight
from workbench.acquisition.graphs.explanations import Weighed
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import Family, Proposals
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.propose.features.proposals import propose_with_features
from workbench.acquisition.propose.last_resort import last_resort, spelt_out
from workbench.acquisition.propose.rules.proposals import propose_rules
from workbench.acquisition.rank import likelihood
from workbench.execution.jit import Flags, Floats
from workbench.execution.steps import Steps
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Corpus, Sentence
from workbench.parsing.coverage import Coverage, check_steps
from workbench.parsing.parser import Parse, Parser

Tokens = tuple[str, ...]
_MOST_GOOD = 300  # sentences that parse, from which the rules' probabilities are fitted
_LEAST_LP = 1e-4


class Found(NamedTuple):
    """An explanation: the log probability of its existing rules, and its hypotheses' numbers with their spans."""

    log_prob: float
    instances: tuple[tuple[int, int, int], ...]


class SideSearch:
    """The explanations of some token sequences, by `pool` and its `instance_lp`."""

    def __init__(self, pool: Pool, instance_lp: Floats, is_barred: Flags, parses: dict[Tokens, Parse]) -> None:
        self.pool, self._lp, self._is_barred, self._parses = pool, instance_lp, is_barred, parses
        self._spelt: list[Weighed] = []  # numbered after the pool's hypotheses

    def weighed(self, number: int) -> Weighed:
        if number >= len(pool := self.pool):
            return self._spelt[number - len(pool)]
        return Weighed(pool.proposal(number), pool.prior[number], pool.log_weight[number], Family(pool.family[number]))

    def rule(self, number: int) -> Rule:
        return self.weighed(number).proposal.rule

    def score(self, found: Found) -> float:
        return found.log_prob + sum(self.weighed(number).log_weight for number, _, _ in found.instances)

    def spelt_out(self, mother: str, tokens: Tokens, start: int) -> Found:
        """Explain the end of a sequence by a rule of whatever parses in it."""
        fragments = self.pool.coverage.parser.parse(tokens[start:]).fragments
        spelt = last_resort((Edit.add(Rule(mother, spelt_out(mother, fragments))),))
        self._spelt.append(spelt._replace(proposal=spelt.proposal._replace(remark="it is what your bracket holds")))
        return Found(0.0, ((len(self.pool) + len(self._spelt) - 1, start, len(tokens)),))

    def explanations(self, tokens: Tokens, most: int, denied: Collection[tuple[int, int]] = ()) -> list[Found]:
        """List the likeliest explanations of a sequence, whose trees have no node over a `denied` span.

        One that parses has just the empty one.
        """
        if self._parses[tokens].parsed:
            return [Found(0.0, ())]
        return list(dict.fromkeys(self._explanations(self._parses[tokens], most, denied)))

    def _explanations(self, parse: Parse, most: int, denied: Collection[tuple[int, int]]) -> Iterator[Found]:
        if (index := self.pool.index_of(parse)) is None:
            return
        pool, graph, here = self.pool, self.pool.graphs[index], self.pool.instances_in(index)
        likeliest = here.start + np.argsort(-self._lp[here], kind="stable")[:most]
        for instance in likeliest[self._lp[likeliest] >= _LEAST_LP].tolist():
            members = np.sort(pool.explanation(instance, self._lp, fewest=False), kind="stable")
            numbers, nodes = pool.instance_hypothesis[members], graph.node[members - here.start]
            if not len(members) or self._is_barred[numbers].any():
                continue
            if not (denied and any((n.start, n.end) in denied for n in pool.tree(members, instance).subtrees())):
                log_prob = best_weight(graph.links, graph.weight, np.isin(np.arange(len(graph.label)), nodes))
                spans = zip(numbers.tolist(), graph.start[nodes].tolist(), graph.end[nodes].tolist(), strict=True)
                yield Found(log_prob, tuple(spans))


def side_search(
    coverage: Coverage,
    added: Sequence[Rule],
    sequences: Iterable[Tokens],
    options: GeneratorOptions,
    executor: Executor | None,
    barred: Callable[[Pool], Flags],
) -> Steps[SideSearch]:
    """Explain some sequences. `barred` tells which hypotheses are only artefacts of the added rules."""
    grammar, sequences = coverage.parser.grammar, list(dict.fromkeys(sequences))
    parser = Parser(grammar.with_rules([*grammar.rules, *added]), max_length=coverage.parser.max_length)
    good = [parse.tokens for parse in coverage if parse.parsed and parse.sentence.is_evidence]
    every = [*sequences, *good[:: len(good) // _MOST_GOOD + 1]]
    own = yield from check_steps(
        parser, Corpus(tuple(map(Sentence, every, range(1, len(every) + 1)))), executor=executor
    )
    source: Proposals
    if grammar.has_features:
        source = yield from propose_with_features(own, own.failures, options, executor)
    else:
        source = yield from propose_rules(own, own.failures, options, executor, as_published=False)
    source.background = {}  # the user has vouched for them
    is_barred = barred(pool := Pool(own, [source]))
    iteration = yield from likelihood.rank_steps(pool, is_barred, np.zeros(len(pool), bool))
    return SideSearch(pool, iteration.instance_lp, is_barred, dict(zip(sequences, own, strict=False)))
