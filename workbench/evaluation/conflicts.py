"""Conflicts in a grammar: labels that accept the same sentence, and rules that others make redundant."""

import contextlib
import itertools
import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from textwrap import shorten
from typing import NamedTuple

from workbench.evaluation.alphabet import Alphabet
from workbench.evaluation.automaton import Automaton, TooHard
from workbench.evaluation.covering import tokens_of
from workbench.evaluation.derivations import DerivationGraph, Part, context_free_graph
from workbench.evaluation.feature_derivations import feature_graph
from workbench.evaluation.redundancy import Redundancy, RedundancySearch, subsumed_rules
from workbench.evaluation.takeovers import Takeover, takeovers_steps
from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.brackets import Bracket
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import ANY_WORD, Rule, Word, shown_name
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.notations.registry import notation_of
from workbench.parsing.parser import Parser
from workbench.problems import Problem, counted

_WORK, _ROUNDS = (
    3_000_000,
    (500, 5_000, 50_000, 500_000),
)  # steps of the automaton: in all, and for a pair in each round
_LONGEST_RULE = 80  # characters, in a message
_TRIES = 5  # examples for one pair that the parser may refuse
_SAMPLES, _SAMPLE_WORK, _LONGEST_SAMPLE = 2000, 1e9, 12  # the work is chart items times cubed words

_Pair = tuple[str, str]


class Overlap(NamedTuple):
    """Two labels, a sentence that both accept, and the rule by which each does. None is shorter if `is_shortest`."""

    labels: _Pair
    tokens: tuple[str, ...]
    rules: tuple[Rule, Rule]
    is_shortest: bool


@dataclass(frozen=True, eq=False, repr=False)
class Conflicts:
    """What was found, all of which is certain, and how far the search was complete.

    Of the `pairs` of labels, those in `undecided` share no sentence that was found, and `sampled` sentences were
    parsed to look for one. For `undecided_rules`, the search for a wider rule was given up.
    The `folded` overlaps get no warning: one label's wildcard takes the other's words, and does not win by that.
    `verdicts` say which label wins an overlap, where one does. Built-in labels count only in the `takeovers`.
    """

    grammar: Grammar
    overlaps: tuple[Overlap, ...]
    redundancies: tuple[Redundancy, ...]
    pairs: int
    undecided: tuple[_Pair, ...]
    sampled: int
    undecided_rules: int
    has_recursion: bool
    folded: tuple[Overlap, ...] = ()
    verdicts: Mapping[Overlap, str] = field(default_factory=dict)
    takeovers: tuple[Takeover, ...] = ()

    @property
    def problems(self) -> list[Problem]:
        """A warning for each conflict."""
        return self.warnings()

    def warnings(self, with_folded: bool = False) -> list[Problem]:
        show, found = notation_of(self.grammar).show, [each.problem for each in self.takeovers if each.taken]
        for overlap in (each for each in self.overlaps if with_folded or each not in self.folded):
            (one, other), tokens, (first, second), _ = overlap
            message = f"{one} and {other} both accept “{' '.join(tokens)}”; {other} by {_place(second, first)}"
            found.append(
                self._warning(first, ". ".join(filter(None, [message, self.verdicts.get(overlap)])), "conflict")
            )
        for rule, wider in self.redundancies:
            ours, theirs = (shorten(show(each), _LONGEST_RULE, placeholder=" …") for each in (rule, wider))
            message = f"{ours} is redundant: whatever it matches, so does {theirs}, on {_place(wider, rule)}"
            found.append(self._warning(rule, message, "redundant"))
        return list(dict.fromkeys(found))

    def _warning(self, rule: Rule, message: str, kind: str) -> Problem:
        return Problem(rule.source or self.grammar.source, rule.line or 1, message, "warning", kind)

    @property
    def method(self) -> str:
        """Say where the search was exact, and where it sampled."""
        grammar, exact, said = self.grammar, self.pairs - len(self.undecided), []
        if self.pairs:
            manner = ", for words as the templates spell them" if grammar.matching.takes_raw_text else ""
            said.append(f"Exact for {exact:,} of {counted(self.pairs, 'pair')} of labels{manner}.")
        if self.sampled:
            target = "The others" if self.undecided else "Other ways of spelling"
            said.append(f"{target} were only sampled, with {counted(self.sampled, 'sentence')}.")
        if self.folded:
            said.append(f"{counted(len(self.folded), 'pair')} that overlap only inside a wildcard are not listed.")
        if hard := sum(not each.is_complete for each in self.takeovers):
            said.append(f"For {counted(hard, 'template')}, comparing with some built-in intents took too long.")
        if grammar.has_features:
            return " ".join([*said, "Rules were compared exactly where they differ only in their features."])
        recursion = ", with each recursive category taken as a whole" if self.has_recursion else ""
        rest = f"; for {self.undecided_rules:,} of them that took too long" if self.undecided_rules else ""
        return " ".join([*said, f"Rules were compared exactly{recursion}{rest}."])

    def __repr__(self) -> str:
        return f"<Conflicts: {len(self.overlaps)} between labels, {len(self.redundancies)} redundant rules>"


def _place(rule: Rule, seen_from: Rule) -> str:
    return f"line {rule.line}" if rule.source == seen_from.source else f"{rule.source}:{rule.line}"


def conflicts(grammar: Grammar | Parser) -> Conflicts:
    """Find the pairs of labels that accept the same sentence, and the rules that another rule makes redundant."""
    return finish(conflicts_steps(grammar))


def conflicts_steps(grammar: Grammar | Parser) -> Steps[Conflicts]:
    """`conflicts`, as steps."""
    yield Progress("Looking for conflicts")
    parser = grammar if isinstance(grammar, Parser) else Parser(grammar)
    takeovers = yield from takeovers_steps(parser)
    parser = parser if parser.grammar.own is parser.grammar else Parser(parser.grammar.own)
    grammar = parser.grammar
    graph, alphabet = context_free_graph(grammar.skeleton), Alphabet(parser)
    labels = _LabelSearch(parser, graph, alphabet)
    yield from labels.search()
    if labels.undecided or (labels.pairs and grammar.matching.takes_raw_text):
        yield from labels.sample(feature_graph(grammar) if grammar.has_features else graph)
    yield Progress("Looking for redundant rules")
    rules = RedundancySearch(graph, alphabet)
    redundant = sorted(
        subsumed_rules(grammar) if grammar.has_features else rules.run(), key=lambda r: (r.rule.source, r.rule.line)
    )
    redundant = [each for each in redundant if not _gives_other_slots(parser, graph, each)]
    overlaps = tuple((yield from labels.overlaps()))
    undecided = tuple(sorted(labels.undecided - labels.found.keys()))
    return Conflicts(
        grammar,
        overlaps,
        tuple(redundant),
        len(labels.pairs),
        undecided,
        labels.sampled,
        rules.undecided,
        rules.has_recursion,
        tuple(each for each in overlaps if labels.is_noise(each)),
        {each: _verdict(parser, each) for each in overlaps if grammar.matching.picks_one},
        tuple(takeovers),
    )


def _gives_other_slots(parser: Parser, graph: DerivationGraph, found: Redundancy) -> bool:
    """Whether a template wins its own shortest sentence by leaving a wildcard fewer words than the wider one does."""
    if not parser.grammar.matching.picks_one:
        return False
    node = graph.rules[graph.grammar.rules.index(found.rule)]
    words = _random_words(graph, node, 0, random.Random(0)) if node in graph.shortest else ()
    parse = parser.parse(tokens_of(parser.grammar, list(words)))
    trees = {
        top.rule: tree
        for tree, _ in itertools.islice(parse.winner_first(), _TRIES)
        if isinstance(top := tree.children[0], Tree)
    }
    return next(iter(trees), None) == found.rule and _wild_positions(trees[found.rule]) < _wild_positions(
        trees.get(found.wider)
    )


def _verdict(parser: Parser, overlap: Overlap) -> str:
    parse = parser.parse(overlap.tokens)
    return f"{parse.winner} wins: {parse.winning_reason.partition('): ')[2]}"


class _LabelSearch:
    """Looks for the sentences that two labels share. The parser has the last word on each."""

    def __init__(self, parser: Parser, graph: DerivationGraph, alphabet: Alphabet) -> None:
        self._parser, self._graph, self._alphabet = parser, graph, alphabet
        self._forward = Automaton(lambda node: [option.parts for option in graph.live[node]], alphabet.spell)
        self._backward = Automaton(
            lambda node: [option.parts[::-1] for option in graph.live[node]], lambda word: alphabet.spell(word)[::-1]
        )
        self._is_real = cache(self._judge)
        self._aligned = Automaton(
            lambda node: [option.parts for option in graph.live[node]],
            lambda word: (
                (alphabet.letter(graph.grammar.matching.example(word, 0)),)
                if word == ANY_WORD
                else alphabet.spell(word)
            ),
        )
        self.pairs = list(
            itertools.combinations(sorted(n for n, node in graph.labels.items() if node in graph.shortest), 2)
        )
        self.undecided = set(self.pairs)
        self.found: dict[_Pair, tuple[tuple[str, ...], bool]] = {}  # the example, and whether it is a shortest
        self.sampled = 0

    def search(self) -> Steps[None]:
        """Walk two labels' automata together, from either end. Easy pairs go first, or hard ones would starve them."""
        work, pairs = _WORK, self.pairs
        for limit, automaton in itertools.product(_ROUNDS, (self._forward, self._backward)):
            hard = []
            for done, pair in enumerate(pairs):
                if work > 0:
                    yield Progress("Looking for conflicts", done, len(pairs))
                    automaton.work = limit
                    try:
                        self._decide(pair, automaton)
                    except TooHard:
                        hard.append(pair)
                    work -= limit - automaton.work
            pairs = hard

    def _decide(self, pair: _Pair, automaton: Automaton) -> None:
        found = automaton.shared(*(automaton.start(self._graph.labels[label]) for label in pair))
        tried = 0
        for tried, letters in enumerate(itertools.islice(found, _TRIES), 1):
            tokens = self._alphabet.sentence(letters if automaton is self._forward else letters[::-1])
            if set(pair) <= set(self._parser.parse(tokens).labels):
                self._take(pair, tokens, is_shortest=tried == 1)
                break
        if not tried or pair in self.found:
            self.undecided.discard(pair)

    def _take(self, pair: _Pair, tokens: tuple[str, ...], is_shortest: bool) -> None:
        if pair not in self.found or (len(tokens) < len(self.found[pair][0]) and not self.found[pair][1]):
            self.found[pair] = tokens, is_shortest

    def overlaps(self) -> Steps[list[Overlap]]:
        overlaps, rule_under = [], cache(self._rule_under)
        for pair, (tokens, is_shortest) in sorted(self.found.items()):
            yield Progress("Looking for conflicts")
            if not self._is_real(pair, tokens) and (better := self._with_aligned_wildcards(pair)):
                tokens, is_shortest = better, is_shortest and len(better) == len(tokens)
            overlaps.append(
                Overlap(pair, tokens, (rule_under(pair[0], tokens), rule_under(pair[1], tokens)), is_shortest)
            )
        return overlaps

    def is_noise(self, overlap: Overlap) -> bool:
        return not self._is_real(overlap.labels, overlap.tokens)

    def _judge(self, pair: _Pair, tokens: tuple[str, ...]) -> bool:
        """Whether an overlap is real: the labels' wildcards, if any, take the same words, or one wins by its own."""
        if not self._parser.grammar.matching.picks_one:
            return True
        parses = {label: self._parser.parse(Sentence(tokens, gold=label, must_fit=True)) for label in pair}
        wild = {label: _wild_positions(parse.fitting) for label, parse in parses.items()}
        winner = parses[pair[0]].winner
        return wild[pair[0]] == wild[pair[1]] or (winner in pair and not all(wild.values()) and bool(wild[winner]))

    def _with_aligned_wildcards(self, pair: _Pair) -> tuple[str, ...] | None:
        """Find a shared sentence in which a wildcard stands only for what the other label's wildcard does."""
        self._aligned.work = _ROUNDS[-2]
        with contextlib.suppress(TooHard):
            found = self._aligned.shared(*(self._aligned.start(self._graph.labels[label]) for label in pair))
            for tokens in map(self._alphabet.sentence, itertools.islice(found, _TRIES)):
                if set(pair) <= set(self._parser.parse(tokens).labels) and self._is_real(pair, tokens):
                    return tokens
        return None

    def _rule_under(self, label: str, tokens: tuple[str, ...]) -> Rule:
        """The rule by which a label accepts a sentence."""
        parse = self._parser.parse(Sentence(tokens, gold=label, must_fit=True))
        trees = parse.trees([Bracket(label, 0, len(parse.tokens))] * bool(tokens))
        nodes = (node for tree, _ in itertools.islice(trees, 1) for node in tree.subtrees() if node.end == tree.end)
        rules = (node.rule for node in nodes if node.label == label and node.rule)
        return next(itertools.chain(rules, (rule for rule in parse.grammar.rules if shown_name(rule.lhs) == label)))

    def sample(self, graph: DerivationGraph) -> Steps[None]:
        """Parse short random sentences of each label in turn."""
        labels = sorted({label for pair in self.undecided or self.pairs for label in pair})
        nodes = [node for label, node in sorted(graph.labels.items()) if label in labels and node in graph.shortest]
        chance, seen, work = random.Random(0), set[tuple[str, ...]](), _SAMPLE_WORK
        items = len(self._parser.compiled.tables.symbols) * (1000 if graph.grammar.has_features else 1)
        for number, node in zip(range(_SAMPLES), itertools.cycle(nodes), strict=False):
            longest = graph.shortest[node][0] + chance.randrange(_LONGEST_SAMPLE)
            tokens = tokens_of(graph.grammar, list(_random_words(graph, node, longest, chance)))
            if tokens not in seen and work > 0:
                yield Progress("Sampling sentences", number, _SAMPLES)
                seen.add(tokens)
                work -= items * len(tokens) ** 2
                for pair in itertools.combinations(self._parser.parse(tokens).labels, 2):
                    self._take(pair, tokens, is_shortest=False)
        self.sampled = len(seen)


def _wild_positions(tree: Tree | None) -> set[int]:
    nodes = (node for node in (tree.subtrees() if tree else ()) if node.rule and ANY_WORD in node.rule.symbols())
    return {position for node in nodes for position in range(node.start, node.end)}


def _random_words(graph: DerivationGraph, top: int, longest: int, chance: random.Random) -> Iterator[Word]:
    """Derive a sentence at random, but take the shortest option wherever another would make it too long."""
    spare, pending, steps = longest - graph.shortest[top][0], list[Part]([top]), 50 * (longest + 1)
    while pending:
        if not isinstance(part := pending.pop(), int):
            yield part
            continue
        (least, shortest), option, steps = graph.shortest[part], chance.choice(graph.live[part]), steps - 1
        more = graph.least_length(option) - least
        option, spare = (option, spare - more) if more <= spare and steps > 0 else (shortest, spare)
        pending += reversed(option.parts)
