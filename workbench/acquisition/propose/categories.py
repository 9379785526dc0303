"""The proposer of new categories: for a word that fits none, one of its own, with the rule that uses it."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from workbench.acquisition.constants import CATEGORY_KIND
from workbench.acquisition.graphs.arrays import best_weight
from workbench.acquisition.graphs.explanations import Explanation, ListedProposals, Weighed
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import Family, Proposal, Proposals
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.propose.side_search import Found, SideSearch, side_search
from workbench.acquisition.trials import tree_with
from workbench.execution.jit import Flags
from workbench.execution.steps import Steps
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Word
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse

_MOST_WORDS, _MOST_SENTENCES, _PER_SENTENCE, _PER_WORD = 6, 40, 12, 4
_LEAST_SENTENCES = 2
_MOST_FITTING = 3 / 4  # of the share of other sentences that old categories repair
_COINCIDENCE = 0.05  # a word fits no category if one that does would so rarely fail as often


def propose_categories(
    coverage: Coverage, rules: Proposals, options: GeneratorOptions, executor: Executor | None
) -> Steps[ListedProposals | None]:
    """`rules` has the sentences' explanations by the categories that there are."""
    if not (misfits := _misfits(coverage, rules)):
        return None
    grammar = coverage.parser.grammar
    entries = {
        word: Rule(name, (Word(word),)) for word, name in zip(misfits, _names(grammar, list(misfits)), strict=True)
    }
    sequences = (parse.tokens for own in misfits.values() for parse in own)
    barred = partial(_further_words, {rule.lhs for rule in entries.values()})
    search = yield from side_search(coverage, list(entries.values()), sequences, options, executor, barred)
    hypotheses, explanations = list[Weighed](), defaultdict[Parse, list[Explanation]](list)
    for word, parses in misfits.items():
        for number, own in _uses(search, entries[word].lhs, parses):
            for parse, found in own.items():
                span = next(each[1:] for each in found.instances if each[0] == number)
                others = (
                    len({each[0] for each in found.instances}) - 1
                )  # unknown words, which have entries of their own
                log_prob = search.score(found) - search.pool.log_weight[number]
                explanations[parse].append(Explanation(log_prob, ((len(hypotheses), *span),), unexplained=others))
            hypotheses.append(_hypothesis(entries[word], search.weighed(number), len(own)))
    return ListedProposals(hypotheses, explanations, tree_with) if hypotheses else None


def _misfits(coverage: Coverage, rules: Proposals) -> dict[str, list[Parse]]:
    """Find the unknown words whose sentences no choice of categories repairs, far more often than other sentences."""
    sentences = {parse.tokens: parse for parse in coverage if parse.sentence.is_evidence and not parse.skipped}
    if not (unknown := Counter(word for parse in sentences.values() for word in set(parse.unknown))):
        return {}
    fits = {parse.tokens for parse in sentences.values() if parse.parsed} | set(_repaired_by_words(rules))
    tried = {parse.tokens for parse in rules.parses} | fits
    found = {}
    for word in (word for word, count in unknown.most_common(50) if count >= _LEAST_SENTENCES):
        own = [parse for parse in sentences.values() if word in parse.unknown and parse.tokens in tried]
        fitting = sum(parse.tokens in fits for parse in own)
        usual = (len(fits) - fitting + 1) / (len(tried) - len(own) + 2)
        is_rarely = own[_LEAST_SENTENCES - 1 :] and fitting < _MOST_FITTING * usual * len(own)
        if is_rarely and _at_most(fitting, len(own), usual) < _COINCIDENCE:
            found[word] = [parse for parse in own if not parse.sentence.must_fit][:_MOST_SENTENCES]
    return dict(itertools.islice(found.items(), _MOST_WORDS))


def _at_most(count: int, trials: int, chance: float) -> float:
    """Bound the chance of so few successes, where that is fewer than expected (Chernoff)."""
    share = count / trials
    parts = ((share, chance), (1 - share, 1 - chance))
    return math.exp(-trials * sum(seen * math.log(seen / expected) for seen, expected in parts if seen))


def _repaired_by_words(rules: Proposals) -> Iterator[tuple[str, ...]]:
    """Yield the sentences that some categories for their unknown words would repair."""
    is_word, first = (rules.family == Family.NEW_WORD)[rules.instance_hypothesis], 0
    for parse, graph in zip(rules.parses, rules.graphs, strict=True):
        chosen = np.zeros(len(graph.label), bool)
        chosen[graph.node], first = is_word[first : first + len(graph.node)], first + len(graph.node)
        if parse.unknown and best_weight(graph.links, graph.weight, chosen) > -np.inf:
            yield parse.tokens


def _names(grammar: Grammar, words: Sequence[str]) -> Iterator[str]:
    """Name each word's category after it, until the user names it."""
    taken = set(grammar.shown_categories)
    for word in words:
        stem = word.upper() if word.isidentifier() and word.isascii() else "NEW"
        name = next(each for n in itertools.count(1) if (each := stem + str(n) * (n > 1)) not in taken)
        taken.add(name)
        yield name


def _further_words(names: set[str], pool: Pool) -> Flags:
    found = np.zeros(len(pool), bool)
    for number in np.flatnonzero(pool.is_lexical & pool.is_listed).tolist():
        found[number] = pool.proposal(number).rule.lhs in names
    return found


def _uses(search: SideSearch, category: str, parses: Sequence[Parse]) -> list[tuple[int, dict[Parse, Found]]]:
    """List the rules with a category that are the only new rule that several sentences need, the commonest first."""
    found = defaultdict[int, dict[Parse, Found]](dict)
    for parse in parses:
        for each in search.explanations(parse.tokens, _PER_SENTENCE):
            new = {number for number, _, _ in each.instances if search.pool.family[number] != Family.NEW_WORD}
            if len(new) == 1 and category in search.rule(number := new.pop()).rhs:
                found[number].setdefault(parse, each)
    ranked = sorted(found.items(), key=lambda pair: (-len(pair[1]), -search.pool.prior[pair[0]]))
    return [pair for pair in ranked if len(pair[1]) >= _LEAST_SENTENCES][:_PER_WORD]


def _hypothesis(entry: Rule, rule: Weighed, sentences: int) -> Weighed:
    remark = f"“{entry.word}” fits no category, so it gets a new one, which you name"
    proposal = Proposal((*rule.proposal.edits, Edit.add(entry)), CATEGORY_KIND, remark, (), needs_review=True)
    # Its sentences share it, so it weighs as a rule with that many uses, and pays for its prior once among them all.
    log_weight = rule.log_weight + math.log(sentences) - math.log(rule.prior) * (1 - 1 / sentences)
    return Weighed(proposal, rule.prior, log_weight, Family.NEW_CATEGORY)
