"""The probabilities that steer the search for new rules and words, and weigh what it finds.

After an edit that changed only words, only the last step of EM is run again, until a tenth more sentences parse.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.proposals import Trait
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.priors.shapes import Shapes
from workbench.acquisition.priors.spelling import Spelling
from workbench.acquisition.propose.rules.guide import Guide, make_guide
from workbench.execution.jit import Floats, Ints
from workbench.execution.steps import Steps
from workbench.grammar.parameters import Parameters
from workbench.grammar.revision import revision
from workbench.grammar.rules import Word
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.parsing.productions import NONE
from workbench.training.learner import Model

_MOST_FITTED = 2000  # sentences; more would change the probabilities little
# The search sees only how frequent daughters are. A rule in the grammar's style has about this much more prior.
_SEARCH_BONUS = 30
_NEW_USE_OF_A_WORD = 0.1
_MOST_NEW_SENTENCES = 0.1  # as a share of those that the first steps of EM ran on


class _Start(NamedTuple):
    """The parameters before the last step of EM, and the number of sentences that they were fitted on."""

    values: Floats
    sentences: int


class RuleWeights:
    """`compiled` is the grammar with fitted probabilities. Rules are rows of items, as in `Shapes`.

    `uses` has the expected uses of each rule that is no lexical entry.
    """

    def __init__(self, coverage: Coverage, values: Floats, counts: Floats, start: _Start) -> None:
        self.start = start
        self.compiled = compiled = coverage.parser.compiled.with_best_scores_from(values)
        self.shapes, items = Shapes(compiled), compiled.tables.items
        # How often each category is a daughter, and how often a mother. A missing rule makes these differ.
        self._demands = np.full(len(compiled.tables.symbols), constants.EXTRA_DEMANDS)
        self._expansions = np.full(len(compiled.tables.symbols), constants.EXTRA_EXPANSIONS)
        self._demands[compiled.root] += min(coverage.parsed, _MOST_FITTED)
        rules = compiled.grammar.rules
        mothers = np.fromiter(map(items.__getitem__, compiled.grammar.mothers), np.int32, len(rules))
        np.add.at(self._expansions, mothers, counts[: len(rules)])
        self.uses = {rules[number]: float(counts[number]) for number in compiled.grammar.phrasal_numbers}
        for rule, count in self.uses.items():
            for symbol in rule.symbols():
                self._demands[items[symbol]] += count
        self._counts = counts[: len(rules)]

    def background(self, parses: Sequence[Parse]) -> Floats:
        """Return each sentence's log probability as words in any order, each as common as the fitted grammar has it.

        This is its explanation "not for this grammar". A new word costs what it does as a hypothesis.
        """
        grammar, counts = self.compiled.grammar, defaultdict[str | None, float](float)
        for word, count in zip(grammar.entry_words, self._counts.tolist(), strict=True):
            counts[word] += count
        counts.pop(None, None)
        for rule, count in self.uses.items():
            for text in (symbol.text for symbol in rule.symbols() if isinstance(symbol, Word)):
                counts[text] += count
        total = sum(counts.values()) + 1
        words = (sum(math.log(counts.get(t, constants.UNKNOWN_WORD) / total) for t in each.tokens) for each in parses)
        # A sentence of n words ends at each with the chance 1/n.
        return np.asarray(np.fromiter(words, float) - 1 - np.log([len(parse.tokens) for parse in parses]))

    def guide(self, options: GeneratorOptions) -> Guide:
        guide, shapes = make_guide(self.compiled, options), self.shapes
        mother = np.log(_SEARCH_BONUS * shapes.mother[:-1] * shapes.daughter[NONE] / self._demands)
        return guide._replace(
            mother=np.where(guide.mother > -np.inf, mother, -np.inf),
            new_word=guide.new_word + np.log(constants.UNKNOWN_WORD / self._expansions),
            new_use=math.log(_NEW_USE_OF_A_WORD),
        )

    def of(self, rows: Ints, words: list[str], spelling: Spelling) -> tuple[Floats, Floats, Floats]:
        """Return each row's prior odds, its log probability as a rule used once, and its traits.

        Words count down from NONE.
        """
        measures, lexical, mothers = np.zeros((len(rows), 1 + len(Trait))), rows[:, 1] < NONE, rows[:, 0]
        measures[~lexical] = self.shapes.measures(rows[~lexical])
        measures[lexical, 0] = self._word_priors(rows[lexical], words, spelling)
        prior = measures[:, 0].copy()
        log_weight = np.log(prior / np.where(lexical, self._expansions[mothers], self._demands[mothers]))
        return prior, log_weight, measures[:, 1:]

    def _word_priors(self, rows: Ints, words: list[str], spelling: Spelling) -> Floats:
        """An unknown word needs a category, and its spelling says which. A known one seldom lacks another."""
        known, tables = self.compiled.grammar.words, self.compiled.tables
        places = np.full(len(tables.symbols), len(spelling.tags))
        places[[tables.items[tag] for tag in spelling.tags]] = np.arange(len(spelling.tags))
        unused = 1 / (len(spelling.categories) + 1)  # for a category that has no words yet
        prior = constants.KNOWN_WORD * np.append(spelling.shares, unused)[places[rows[:, 0]]]
        for number in np.unique(rows[:, 1]).tolist():
            if (word := words[NONE - 1 - number]) not in known:
                here = rows[:, 1] == number
                prior[here] = constants.UNKNOWN_WORD * np.append(spelling.guess(word), unused)[places[rows[here, 0]]]
        return np.asarray(prior)


def fit_steps(coverage: Coverage, executor: Executor | None, earlier: RuleWeights | None = None) -> Steps[RuleWeights]:
    """Run a few steps of EM on the sentences that parse. If only words have changed since `earlier`, just the last."""
    compiled = coverage.parser.compiled
    model = Model(compiled.grammar, executor, compiled.tables)
    good = [parse for parse in coverage if parse.count and parse.sentence.is_evidence]
    sentences = [parse.tokens for parse in good[:: len(good) // _MOST_FITTED + 1]]
    values, group = model.parameters.values, model.parameters.group
    # The prior follows the grammar's own weights, where it has any.
    prior = constants.EM_PRIOR * (values * np.bincount(group)[group] + 0.1) / 1.1
    resumed = earlier and _resumed(earlier, model.parameters, len(good))
    values, fitted_on = resumed or (values, len(good))
    for _ in range(1 if resumed else constants.EM_STEPS):
        counts = prior + (yield from model.expect("Fitting probabilities", model.weighed(values), sentences)).counts
        start, values = _Start(values, fitted_on), model.parameters.normalised(counts, values)
    weights = RuleWeights(coverage, values, counts, start)
    if earlier:
        weights.shapes.take_over(earlier.shapes)
    return weights


def _resumed(earlier: RuleWeights, parameters: Parameters, sentences: int) -> _Start | None:
    """Carry the start of the last step over an edit of the lexicon. A new word begins with the grammar's own weight."""
    old, new, (before, fitted_on) = earlier.compiled.grammar, parameters.grammar, earlier.start
    change = revision(old, new)
    if change is None or change.is_reweighted or abs(sentences - fitted_on) > _MOST_NEW_SENTENCES * fitted_on:
        return None
    if old.phrasal_rules != new.phrasal_rules:
        return None
    old_end, new_end = len(old.rules) - change.last, len(new.rules) - change.last
    known = dict(zip(old.rules[change.first : old_end], before[change.first : old_end].tolist(), strict=True))
    between = [known.get(new.rules[at], parameters.values[at]) for at in range(change.first, new_end)]
    values = np.concatenate([before[: change.first], between, before[old_end:]])
    return _Start(parameters.normalised(values, parameters.values), fitted_on)
