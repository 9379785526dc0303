"""A feature grammar's ranked hypotheses, and the evidence for each."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial

import networkx as nx
import numpy as np

from workbench.acquisition.explanation import Repair
from workbench.acquisition.features.background import Background, rules_in
from workbench.acquisition.features.graph import explanation_graph
from workbench.acquisition.features.proposals import HELD, Proposals, entry_edges
from workbench.acquisition.features.weighing import Weighing
from workbench.acquisition.hypotheses import Hypothesis, Instance, Kind
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.ranking import Ranking
from workbench.acquisition.spelling import Spelling
from workbench.formats.cfg_edit import weights_for_new_rules
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree
from workbench.parsing.coverage import Coverage
from workbench.parsing.forest import build_tree
from workbench.parsing.jit import Ints, ints
from workbench.parsing.parser import Parse
from workbench.parsing.productions import NONE
from workbench.parsing.unification.chart import Abandoned
from workbench.parsing.unification.parser import FeatureParser
from workbench.steps import Progress, Steps

_MOST_ROUNDS = 3  # of ranking again because a hypothesis at the top turned out to let a bad sentence in
_HARMFUL = 0.05  # the highest score of such a one
_LONE = 0.5  # the share of its score that is left to a change which only one sentence asks for
_VARIANT_SHARE = 0.6  # of a hypothesis's sentences that a better one must repair in its place
_LIKELY = 0.25  # the GP from which another entry counts as a repair
_MOST_RESEMBLANCES = 2


def feature_ranking_steps(
    coverage: Coverage, ranker: str, options: GeneratorOptions, rejected: Iterable[Rule]
) -> Steps[Ranking]:
    used: Counter[Rule] = Counter()
    for done, parse in enumerate(coverage):
        yield Progress("Fitting probabilities", done, coverage.total)
        used.update(rules_in(parse) if parse.sentence.is_evidence else ())
    proposals = Proposals(coverage, Background(coverage, options, used))
    yield from proposals.gather_steps()
    return (yield from _rank(proposals, ranker, rejected))


def _rank(proposals: Proposals, ranker: str, rejected: Iterable[Rule]) -> Steps[Ranking]:
    rejected = frozenset(rejected)
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        yield Progress("Ranking")
        ranking = FeatureRanking(proposals, ranker, rejected)
        if not rounds_left or not (yield from proposals.try_steps(hypothesis.rule for hypothesis in ranking)):
            break
    return ranking


class FeatureRanking(Ranking):
    """It rests on explanations, where its base has the skeleton's graphs. An instance's number is its explanation's."""

    def __init__(self, proposals: Proposals, ranker: str, rejected: frozenset[Rule]) -> None:
        self._proposals, self._rerank = proposals, partial(_rank, proposals, ranker)
        self.coverage, self.warnings = proposals.coverage, tuple(proposals.warnings.values())
        self.ranker, self.rejected, self._grammar = ranker, rejected, proposals.coverage.parser.grammar
        self._weighing = weighing = proposals.by_likelihood(proposals.weighing(), rejected)
        likelihood = weighing.uses() + weighing.uses(0) / 1000  # it also breaks the paper's many ties
        if ranker == "plausibility":
            weighing.by_plausibility(proposals.allowance(weighing, rejected))
        self.cycles, self._gp, self.uses = len(weighing.history) - 1, weighing.gp(), weighing.uses()
        self._lines = {rule: tuple(sorted(lines)) for rule, lines in proposals.bad_lines.items()}
        self._score = self._scores(weighing)
        order = np.lexsort((-likelihood, -self._score.round(9)))
        self._order = ints([number for number in order.tolist() if weighing.rules[number] not in rejected])
        self._rank = np.full(len(order), NONE)
        self._rank[self._order] = np.arange(len(self._order))
        self._explanations: list[list[int]] = [[] for _ in weighing.rules]
        for explanation, number in zip(
            weighing.use_explanation.tolist(), weighing.use_hypothesis.tolist(), strict=True
        ):
            self._explanations[number].append(explanation)
        self._sentences = [set(weighing.sentence[found].tolist()) for found in self._explanations]
        self._entry = self._entries().astype(np.intp)
        self._is_entry, self._group_size = self._entry == np.arange(len(self)), np.bincount(self._entry)[self._entry]
        self._weights = weights_for_new_rules(self._grammar)
        self._typos: dict[str, str | None] = {}

    def _scores(self, weighing: Weighing) -> np.ndarray:
        score = weighing.certainty() if self.ranker == "plausibility" else self.uses.copy()
        for number, rule in enumerate(weighing.rules):
            is_new_word = rule.word is not None and rule.word not in self._grammar.words
            if rule in self._lines:
                score[number] = _HARMFUL * score[number] / (1 + score[number])
            elif self.ranker != "plausibility" and not is_new_word and self.uses[number] < HELD:
                score[number] *= _LONE
        return np.where(self._gp > 0, score, 0.0)

    def _entries(self) -> Ints:
        """By position: the first entry that would take over most of its sentences, or else itself."""
        entries, by_sentence, rules = [], defaultdict[int, list[int]](list), self._weighing.rules
        for position, number in enumerate(self._order.tolist()):
            own, word = self._sentences[number], rules[number].word
            shared = Counter(entry for sentence in own for entry in by_sentence[sentence])
            rivals = (entry for entry, count in sorted(shared.items()) if count >= _VARIANT_SHARE * len(own))
            if word is not None and word not in self._grammar.words:  # only another entry can stand in for it
                rivals = (entry for entry in rivals if rules[self._order[entry]].word == word)
            elif self.uses[number] >= HELD:
                rivals = (entry for entry in rivals if int(self._order[entry]) not in self._companions(number))
            entries.append(next(rivals, position))
            for sentence in own if entries[-1] == position else ():
                by_sentence[sentence].append(position)
        return ints(entries)

    def _companions(self, number: int) -> set[int]:
        return {other for found in self._explanations[number] for other in self._weighing.members[found]}

    def _repaired_by(self, number: int) -> set[int]:
        weighing = self._weighing
        return {int(weighing.sentence[e]) for e in self._explanations[number] if set(weighing.members[e]) == {number}}

    @cached_property
    def _likely_entries(self) -> defaultdict[int, set[int]]:
        """By sentence: the entries with a likely hypothesis that repairs it alone."""
        entries = defaultdict(set)
        for position in np.flatnonzero(self._gp[self._order] >= _LIKELY).tolist():
            for sentence in self._repaired_by(self._order[position]):
                entries[sentence].add(int(self._entry[position]))
        return entries

    def _hypothesis(self, number: int) -> Hypothesis:
        rule, position, repaired = self._weighing.rules[number], self._rank[number], self._repaired_by(number)
        entry, relaxed = int(self._entry[position]), self._proposals.relaxed.get(rule)
        return Hypothesis(
            replace(rule, weight=self._weights.get(rule.lhs)),
            round(float(self._gp[number]), 11),
            float(self._score[number]),
            tuple(self._weighing.parses[sentence].sentence.line for sentence in sorted(self._sentences[number])),
            len(repaired),
            sum(self._likely_entries[sentence] <= {entry} for sentence in repaired),
            (relaxed.original,) if relaxed else self._resembles(rule),
            self._typo_of(number),
            self._lines.get(rule, ()),
            None if entry == position else entry,
            number,
            str(relaxed or ""),
        )

    @cached_property
    def _relatives(self) -> dict[object, list[Rule]]:
        """Entries by their category, and rules by their mother."""
        found = defaultdict[object, list[Rule]](list)
        for rule in self._grammar.rules:
            found[(rule.lhs, rule.features) if rule.word else rule.lhs].append(rule)
        return dict(found)

    def _resembles(self, rule: Rule) -> tuple[Rule, ...]:
        """An entry of the same template, or the skeletons of rules that differ in at most one daughter."""
        if rule.word is not None:
            return tuple(self._relatives.get((rule.lhs, rule.features), ())[:1])
        peers = (old for old in self._relatives.get(rule.lhs, ()) if len(old.rhs) == len(rule.rhs))
        alike = (old.skeleton for old in peers if sum(a != b for a, b in zip(old.rhs, rule.rhs, strict=True)) <= 1)
        return tuple(dict.fromkeys(alike))[:_MOST_RESEMBLANCES]

    @cached_property
    def _spelling(self) -> tuple[Spelling, Counter[str]]:
        return Spelling(self._grammar), Counter(token for sentence in self.coverage.corpus for token in sentence.tokens)

    def _typo_of(self, number: int) -> str | None:
        """A known word that is nearly the same, far commoner, and gives the sentence a parse."""
        word = self._weighing.rules[number].word
        if word is None or word in self._grammar.words:
            return None
        if word not in self._typos:
            (spelling, counts), tokens = self._spelling, self._weighing.parses[min(self._sentences[number])].tokens
            near = (
                other for other in spelling.near_words(word) if counts[word] == 1 or counts[other] >= 5 * counts[word]
            )
            fitting = (o for o in near if self.coverage.parser.parse([o if t == word else t for t in tokens]).parsed)
            self._typos[word] = max(fitting, key=counts.__getitem__, default=None)
        return self._typos[word]

    def held(self) -> dict[int, float]:
        """The hypotheses that several sentences bear out, with their uses. Plausibility holds none."""
        numbers = np.flatnonzero(self.uses >= HELD).tolist() if self.ranker != "plausibility" else []
        return {number: float(self.uses[number]) for number in numbers}

    def position(self, rule: Rule) -> int | None:
        number = self._weighing.numbers.get(rule)
        return None if number is None or self._rank[number] == NONE else int(self._rank[number])

    @cached_property
    def _texts(self) -> list[str]:
        return [self._weighing.rules[number].notation().casefold() for number in self._order.tolist()]

    def positions(self, text: str = "", kind: Kind | None = None) -> Ints:
        terms, rules = text.replace("→", "->").casefold().split(), self._weighing.rules
        return ints(
            [
                position
                for position, number in enumerate(self._order.tolist())
                if kind in (None, "rule" if rules[number].word is None else "lexical")
                and all(term in self._texts[position] for term in terms)
            ]
        )

    def instances(self, hypothesis: Hypothesis) -> list[Instance]:
        weighing, lp, best = self._weighing, self._weighing.history[-1], dict[int, Instance]()
        for found in sorted(
            self._explanations[hypothesis._number], key=lambda e: (len(set(weighing.members[e])) > 1, -lp[e])
        ):
            sentence, members = int(weighing.sentence[found]), weighing.members[found]
            _, start, end, _ = weighing.analyses[found].uses[members.index(hypothesis._number)]
            parse = weighing.parses[sentence]
            best.setdefault(sentence, Instance(parse, start, end, float(lp[found]), len(set(members)), found))
        return list(best.values())

    def repair(self, instance: Instance) -> Repair:
        rules, tokens = [use.rule for use in self._weighing.analyses[instance._number].uses], instance.parse.tokens
        extra = {rule: 0.01 for rule in rules if rule.word is None}
        parser = FeatureParser(self._grammar, extra) if extra else self.coverage.parser._unifier
        assert parser is not None
        try:
            forest = parser.forest(
                tokens, [edge for rule in dict.fromkeys(rules) for edge in entry_edges(rule, tokens, 1e-6)]
            )
        except Abandoned:  # the new rule can feed itself without end, so only the pieces can be shown
            return Repair(Tree(self._grammar.start, instance.parse.fragments, 0, len(tokens)), ())
        tree = build_tree(forest.best_steps(forest.root)).tree
        return Repair(
            tree, tuple(dict.fromkeys(node.rule for node in tree.subtrees() if node.rule and node.rule in rules))
        )

    def _explanations_of(self, parse: Parse) -> range:
        indices = (index for index, other in enumerate(self._weighing.parses) if other.sentence == parse.sentence)
        return next((range(*self._weighing.first[index : index + 2]) for index in indices), range(0))

    def _stakes(self, explanations: Iterable[int]) -> dict[int, float]:
        """The listed hypotheses of some explanations, by their LP in them."""
        stakes, lp = defaultdict[int, float](float), self._weighing.history[-1]
        for found in explanations:
            for number in set(self._weighing.members[found]):
                stakes[number] += lp[found]
        listed = (number for number in stakes if self._rank[number] != NONE)
        return {number: stakes[number] for number in sorted(listed, key=lambda n: (-stakes[n], self._rank[n]))}

    def repairs_for(self, parse: Parse, limit: int = 10) -> list[Hypothesis]:
        return [self._hypothesis(number) for number in list(self._stakes(self._explanations_of(parse)))[:limit]]

    def rivals(self, hypothesis: Hypothesis, limit: int = 10) -> list[tuple[Hypothesis, int]]:
        own, first = self._sentences[hypothesis._number], self._weighing.first
        stakes = self._stakes(found for sentence in own for found in range(first[sentence], first[sentence + 1]))
        companions = self._companions(hypothesis._number)
        ranked = [number for number in stakes if number not in companions][:limit]
        return [(self._hypothesis(number), len(own & self._sentences[number])) for number in ranked]

    def graph(self, parse: Parse, cycle: int | None = None) -> "nx.DiGraph[int]":
        cycle = self.cycles if cycle is None else cycle
        if not 0 <= cycle <= self.cycles:
            raise ValueError(f"the cycles run from 0 to {self.cycles}")
        return explanation_graph(self._weighing, self._explanations_of(parse), cycle, parse.tokens, self._grammar.start)
