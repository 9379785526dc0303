"""The entries of a lexicon, and how a corpus uses each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbench.execution.pauses import with_pauses
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, shown_name
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse


class Entry(NamedTuple):
    """A rule that gives a word its category.

    seen: the times that the corpus has the word.
    used: the sentences whose best tree has this entry.
    siblings: the entries of the word, this one included.
    """

    rule: Rule
    word: str
    category: str
    features: str
    seen: int
    used: int
    siblings: int


class Use(NamedTuple):
    """A word in a sentence, and its category in the best tree. That is empty if it has none of its own there."""

    parse: Parse
    start: int
    end: int
    category: str


def entry_rules(grammar: Grammar) -> Iterator[tuple[str, Rule]]:
    """Yield each entry's word and rule. A helper category has no entries that a person would know."""
    pairs = with_pauses(zip(grammar.entry_words, grammar.rules, strict=True))
    return ((word, rule) for word, rule in pairs if word and shown_name(rule.lhs))


def entries_of(coverage: Coverage) -> list[Entry]:
    """List the entries in the order of the grammar."""
    pairs, uses = list(entry_rules(coverage.parser.grammar)), coverage.rule_use
    siblings = Counter(word for word, _ in with_pauses(pairs))
    seen = _counts(coverage, {word.count(" ") + 1 for word in siblings if " " in word})
    return [
        Entry(rule, word, shown_name(rule.lhs), _features(rule), seen[word], len(uses.get(rule, ())), siblings[word])
        for word, rule in with_pauses(pairs)
    ]


def uses_of(coverage: Coverage, word: str) -> list[Use]:
    """List the first place of a word in each sentence that has it."""
    parts, found = tuple(word.split()), []
    for parse in (each for each in coverage if parts and parts[0] in each.tokens):
        start = next((at for at, run in enumerate(_runs(parse.tokens, len(parts))) if run == parts), None)
        if start is not None:
            nodes = parse.best.subtrees() if parse.best else ()
            above = (node.label for node in nodes if node.start == start and node.rule and node.rule.word == word)
            found.append(Use(parse, start, start + len(parts), next(above, "")))
    return found


def _features(rule: Rule) -> str:
    return rule.features.spelt([rule.lhs])[0].removeprefix(rule.lhs) if rule.features else ""


def _counts(coverage: Coverage, lengths: set[int]) -> Counter[str]:
    """Count the tokens, and the runs of them that are as long as some word of several tokens."""
    runs = (" ".join(run) for each in coverage.corpus for length in lengths for run in _runs(each.tokens, length))
    return coverage.corpus.token_counts + Counter(runs) if lengths else coverage.corpus.token_counts


def _runs(tokens: Sequence[str], length: int) -> Iterator[tuple[str, ...]]:
    return zip(*(tokens[offset:] for offset in range(length)), strict=False)
