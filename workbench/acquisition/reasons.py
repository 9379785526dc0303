"""Why a hypothesis is in the list: what it is like, whether it is a typing mistake, and the line that says so."""

import bisect
import itertools
import textwrap
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import Family, word_key
from workbench.acquisition.priors.spelling import Spelling
from workbench.execution.jit import Flags
from workbench.execution.pauses import with_pauses
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Element, Rule, Word
from workbench.grammar.wording import Wording
from workbench.notations.registry import notation_of
from workbench.parsing.parser import Parse
from workbench.problems import counted

_MOST_RESEMBLANCES = 2
_MOST_SENTENCES = 5000
_MOST_WORDS = 10_000  # of one category that are searched for a like ending
_Pattern = tuple[Element | None, ...]

_MOST_NAMED = 3  # of the other hypotheses that a sentence needs
_LONGEST_RIVAL = 60  # characters


class Reasons:
    """Finds existing rules and words that are like new ones.

    `rule_use` counts the best trees with each rule, in a sample. It only orders examples, so an earlier one will do.
    """

    def __init__(self, pool: Pool, rule_use: Mapping[Rule, int] | None = None) -> None:
        self._pool, self._grammar = pool, pool.coverage.parser.grammar
        self._entries = np.flatnonzero(pool.is_lexical)
        self._has_templates = bool((pool.family == Family.EDIT).any())
        self._typos: dict[str, str | None] = {}
        self.guide = notation_of(self._grammar).guide(self._grammar)
        self._patterns: dict[str, dict[_Pattern, list[Rule]]] = {}
        self._endings: dict[str, list[str]] = {}
        self.sentences_with: dict[str, list[Parse]] = {}  # by unknown word
        for parse in pool.coverage.failures:
            for word in parse.unknown:
                self.sentences_with.setdefault(word, []).append(parse)
        # What takes a pass over the whole corpus or lexicon is done now, so that any one reason is quick.
        sample = pool.coverage.parses[:: pool.coverage.total // _MOST_SENTENCES + 1]
        self.rule_use = rule_use or Counter(rule for parse in with_pauses(sample) for rule in set(parse.best_rules()))
        self._spelling = Spelling.of(self._grammar)
        self._token_counts = pool.coverage.corpus.token_counts if self.sentences_with else Counter()

    def _by_pattern(self, category: str) -> dict[_Pattern, list[Rule]]:
        """Index each of a category's rules under itself, and under itself with one daughter blanked or dropped."""
        if category not in self._patterns:
            found = defaultdict(list)
            for rule in (rule for rule in self._grammar.rules_for(category) if rule.word is None):
                for pattern in [rule.rhs, *_blanked(rule), *_shortened(rule)]:
                    found[pattern].append(rule)
            self._patterns[category] = dict(found)
        return self._patterns[category]

    def _by_ending(self, category: str) -> list[str]:
        if category not in self._endings:
            rules = self._grammar.rules_for(category)[:_MOST_WORDS]
            self._endings[category] = sorted(rule.word[::-1] for rule in rules if rule.word)
        return self._endings[category]

    def resembles(self, rule: Rule) -> tuple[Rule, ...]:
        """Find the mother's rules that differ in one daughter, the most used first; for a word, one with its ending."""
        if rule.word is not None and self._grammar.has_features:
            entries = (old for old in self._grammar.rules_for(rule.lhs) if old.word and old.features == rule.features)
            return tuple(itertools.islice(entries, 1))
        if rule.word is not None:
            words, ending = self._by_ending(rule.lhs), rule.word[::-1]
            place = bisect.bisect(words, ending)
            alike = [word for word in words[max(place - 1, 0) : place + 1] if word[:3] == ending[:3]]
            return tuple(Rule(rule.lhs, (Word(word[::-1]),)) for word in alike)
        by_pattern = self._by_pattern(rule.lhs)
        swapped = [old for pattern in _blanked(rule) for old in by_pattern.get(pattern, ())]
        others = [old for pattern in _shortened(rule) for old in by_pattern.get(pattern, ()) if old.rhs == pattern]
        others += by_pattern.get(rule.rhs, ())
        ranked = (old for olds in (swapped, others) for old in sorted(olds, key=lambda old: -self.rule_use.get(old, 0)))
        return tuple(dict.fromkeys(old.skeleton for old in ranked))[:_MOST_RESEMBLANCES]

    def typo_of(self, edits: Sequence[Edit]) -> str | None:
        """Find the known word that an unknown one is a mistake for: nearly the same, far commoner, and fitting."""
        words = (symbol.text for edit in edits for symbol in edit.rule.symbols() if isinstance(symbol, Word))
        return next(filter(None, (self._meant_by(word) for word in words if word in self.sentences_with)), None)

    def with_typos(self) -> Flags:
        """Tell which hypotheses would write a typing mistake into the grammar."""
        pool, typos = self._pool, [word for word in self.sentences_with if self._meant_by(word)]
        found = pool.is_lexical & np.isin(pool.side_key, np.array(list(map(word_key, typos)), np.uint64))
        for number in np.flatnonzero(pool.has_words & ~found).tolist() if typos else ():
            found[number] = self.typo_of(pool.proposal(number).edits) is not None
        return np.asarray(found & (pool.family != Family.ATTESTED))

    def _meant_by(self, word: str) -> str | None:
        if word not in self._typos:
            counts = self._token_counts
            near = [
                other
                for other in self._spelling.near_words(word)
                if counts[word] == 1
                or (len(word) >= constants.TYPO_LENGTH and counts[other] >= constants.TYPO_RARITY * counts[word])
            ]
            near = [] if any(self._are_forms(word, other) for other in near) else near
            self._typos[word] = max(
                (other for other in near if self._fits(other, word)), key=counts.__getitem__, default=None
            )
        return self._typos[word]

    def _are_forms(self, word: str, other: str) -> bool:
        """Whether two words may be forms of one. Templates show no endings, so any last letter counts as one."""
        stem = max(len(word), len(other)) - 1
        return self.guide.are_forms(word, other) or (self._has_templates and word[:stem] == other[:stem])

    def _fits(self, known: str, word: str) -> bool:
        """Whether the known word would leave the first such sentence no other defect than it must have."""
        pool, parse = self._pool, self.sentences_with[word][0]
        if self._has_templates and self._stands_like(known, word, parse.tokens):
            return True
        if parse.unknown == (word,):
            return parse.parser.parse([known if token == word else token for token in parse.tokens]).parsed
        entries = self._entries[pool.side_key[self._entries] == word_key(word)].tolist()
        return any(pool.proposal(number).rule.lhs in self._spelling.categories.get(known, ()) for number in entries)

    def _stands_like(self, known: str, word: str, tokens: Sequence[str]) -> bool:
        """Whether another sentence has the known word between the same neighbours."""
        at = tokens.index(word) if word in tokens else len(tokens)
        wanted = f" {' '.join([*tokens[max(at - 1, 0) : at], known, *tokens[at + 1 : at + 2]])} "
        return any(wanted in f" {' '.join(parse.tokens)} " for parse in self._pool.coverage)


def _blanked(rule: Rule) -> list[_Pattern]:
    return [(*rule.rhs[:place], None, *rule.rhs[place + 1 :]) for place in range(len(rule.rhs))]


def _shortened(rule: Rule) -> list[_Pattern]:
    return [rule.rhs[:place] + rule.rhs[place + 1 :] for place in range(len(rule.rhs))]


def _example(rule: Rule, wording: Wording) -> str:
    """Show a similar rule. An entry's features are those of the hypothesis, so its word says it all."""
    return str(rule.rhs[0]) if rule.word and rule.features else wording.show(rule)


class Counts(NamedTuple):
    """The sentences that a hypothesis repairs alone, and helps to repair.

    `only` of the repaired ones no other likely hypothesis repairs, and `with_variants` none but its own variants.
    `rival` is the likeliest other one that repairs any of them, with its GP.
    """

    repairs: int
    only: int
    with_variants: int
    helps: int
    bad: int
    rival: tuple[Rule, float] | None


def reason_text(
    counts: Counts, needs: Sequence[Rule], typo_of: str | None, remark: str, like: Sequence[Rule], wording: Wording
) -> str:
    parts = [f"lets in {counted(counts.bad, 'bad sentence')}"] if counts.bad else []
    parts += [f"likely a typing mistake for {Word(typo_of)}"] if typo_of else []
    if counts.repairs:
        parts.append(f"repairs {counted(counts.repairs, 'sentence')}, {_rivalry(counts, wording)}")
    else:
        others = " and ".join(wording.show(rule.skeleton) for rule in needs[:_MOST_NAMED])
        others += f" and {len(needs) - _MOST_NAMED} more" * (len(needs) > _MOST_NAMED)
        lead = ", together with " if counts.helps == 1 else ", the likeliest of them together with "
        parts.append(f"helps to repair {counted(counts.helps, 'sentence')}" + (lead + others if needs else ""))
    parts += [remark] if remark else ["like " + " and ".join(_example(rule, wording) for rule in like)] if like else []
    text = "; ".join(parts)
    return text[0].upper() + text[1:]


def warnings_in(reason: str) -> list[str]:
    return [clause for clause in reason.split("; ") if clause.startswith("⚠")]


def excuse(stand_ins: Sequence[str]) -> str:
    """Tell of the bad sentences that a word lets in, though known words do too."""
    if not stand_ins:
        return ""
    return f"; {counted(len(stand_ins), 'bad sentence')} would parse, as with {Word(min(stand_ins))} already"


def _rivalry(counts: Counts, wording: Wording) -> str:
    rule, gp = counts.rival or (None, 0)
    rival = rule and f"{textwrap.shorten(wording.show(rule.skeleton), _LONGEST_RIVAL, placeholder=' …')} (GP {gp:.2f})"
    if counts.only == counts.repairs:
        return f"and its best rival is {rival}" if rival else "and no other likely repair does"
    if counts.only:
        return f"{counts.only:,} of them as the only likely repair"
    if counts.with_variants == counts.repairs:
        return "but so do its likely variants"
    return "but so do other likely repairs" + f", such as {rival}" * bool(rival)
