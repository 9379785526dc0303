"""Why a hypothesis is in the list, in a line."""

import bisect
from collections import Counter, defaultdict

from workbench.acquisition.iteration import Iteration
from workbench.grammar.rules import Element, Rule, Word
from workbench.parsing.jit import Floats, Ints
from workbench.problems import counted

_MOST_RESEMBLANCES = 2
_LONG_WORD = 6  # a shorter one that comes twice is more likely a word than the same slip twice
_LIKELY = 0.25  # the GP from which another entry counts as a repair
_MOST_WORDS = 10_000  # of one category that are searched for a like ending
_Pattern = tuple[Element | None, ...]


class Reasons:
    def __init__(self, iteration: Iteration, gp: Floats) -> None:
        self._pool, self._iteration, self._gp = iteration.pool, iteration, gp
        self._grammar = self._pool.compiled.grammar
        self._typos: dict[str, str | None] = {}
        self._patterns: dict[str, dict[_Pattern, list[Rule]]] = {}
        self._endings: dict[str, list[str]] = {}
        # What takes a pass over the whole corpus or lexicon is done now, so that any one reason is quick.
        self._likely_entries, self._use = self._find_likely_entries(), self._pool.coverage.rule_use
        unknown = [word for parse in self._pool.parses for word in parse.unknown]
        sentences = self._pool.coverage.corpus if unknown else ()
        self._token_counts = Counter(token for sentence in sentences for token in sentence.tokens)
        for word in sorted(unknown, key=len)[-1:]:
            self._pool.spelling.near_words(word)

    def _find_likely_entries(self) -> list[set[int]]:
        """By graph: the entries with a likely hypothesis that repairs the sentence alone."""
        pool, entries = self._pool, [set[int]() for _ in self._pool.graphs]
        likely = (self._gp[pool.instance_hypothesis] >= _LIKELY) & (pool.instance_defects == 1)
        leaders = self._iteration.leader[pool.instance_hypothesis[likely]]
        for graph, leader in zip(pool.instance_graph[likely].tolist(), leaders.tolist(), strict=True):
            entries[graph].add(leader)
        return entries

    def repairs(self, hypothesis: int, instances: Ints) -> tuple[int, int]:
        """The sentences that it repairs alone, and how many of them no other likely entry repairs."""
        pool, own = self._pool, {int(self._iteration.leader[hypothesis])}
        graphs = set(pool.instance_graph[instances[pool.instance_defects[instances] == 1]].tolist())
        return len(graphs), sum(self._likely_entries[graph] <= own for graph in graphs)

    def _by_pattern(self, category: str) -> dict[_Pattern, list[Rule]]:
        """Each of a category's rules under itself, and under itself with one daughter blanked or dropped."""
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
        """The mother's rules that differ in one daughter, the most used first; for a word, one with its ending."""
        if rule.word is not None:
            words, ending = self._by_ending(rule.lhs), rule.word[::-1]
            place = bisect.bisect(words, ending)
            alike = [word for word in words[max(place - 1, 0) : place + 1] if word[:3] == ending[:3]]
            return tuple(Rule(rule.lhs, (Word(word[::-1]),)) for word in alike)
        by_pattern = self._by_pattern(rule.lhs)
        swapped = [old for pattern in _blanked(rule) for old in by_pattern.get(pattern, ())]
        others = [old for pattern in _shortened(rule) for old in by_pattern.get(pattern, ()) if old.rhs == pattern]
        others += by_pattern.get(rule.rhs, ())
        ranked = (
            old for olds in (swapped, others) for old in sorted(olds, key=lambda old: -len(self._use.get(old, ())))
        )
        return tuple(dict.fromkeys(ranked))[:_MOST_RESEMBLANCES]

    def typo_of(self, rule: Rule) -> str | None:
        """The known word that an unknown one is a slip for: nearly the same, far commoner, and fitting its place."""
        word = rule.word
        if word is None or word in self._grammar.words:
            return None
        if word not in self._typos:
            counts = self._token_counts
            near = [
                other
                for other in self._pool.spelling.near_words(word)
                if counts[word] == 1 or (len(word) >= _LONG_WORD and counts[other] >= 5 * counts[word])
            ]
            self._typos[word] = max(
                (other for other in near if self._fits(other, word)), key=counts.__getitem__, default=None
            )
        return self._typos[word]

    def _fits(self, known: str, word: str) -> bool:
        """Whether the known word would leave the first such sentence no other defect than it must have."""
        pool = self._pool
        for index in pool.graphs_with(word)[:1]:
            parse = pool.parses[index]
            if parse.unknown == (word,):
                return pool.coverage.parser.parse([known if token == word else token for token in parse.tokens]).parsed
            entries = (Rule(category, (Word(word),)) for category in pool.spelling.categories.get(known, ()))
            return any(pool.find(entry) is not None for entry in entries)
        return False


def _blanked(rule: Rule) -> list[_Pattern]:
    return [(*rule.rhs[:place], None, *rule.rhs[place + 1 :]) for place in range(len(rule.rhs))]


def _shortened(rule: Rule) -> list[_Pattern]:
    return [rule.rhs[:place] + rule.rhs[place + 1 :] for place in range(len(rule.rhs))]


def _example(rule: Rule) -> str:
    """An entry's features are those of the hypothesis, so its word says it all."""
    return str(rule.rhs[0]) if rule.word and rule.features else rule.notation("→")


def reason_text(repairs: int, only: int, helps: int, resembles: tuple[Rule, ...], typo_of: str | None, bad: int) -> str:
    parts = [f"lets in {counted(bad, 'bad sentence')}"] if bad else []
    parts += [f"likely a typing mistake for {Word(typo_of)}"] if typo_of else []
    if repairs:
        rivalry = {0: "but so do other likely repairs", repairs: "and no other likely repair does"}
        others = rivalry.get(only, f"{only:,} of them as the only likely repair")
        parts.append(f"repairs {counted(repairs, 'sentence')}, {others}")
    else:
        parts.append(f"helps to repair {counted(helps, 'sentence')}")
    parts += ["like " + " and ".join(map(_example, resembles))] if resembles else []
    text = "; ".join(parts)
    return text[0].upper() + text[1:]
