"""The sentences that tell two grammars apart, without a corpus.

Without recursion, each changed template is walked together with the other grammar, as automata. With it, all sentences
are compared length by length, and then sampled, as in Madhavan, Mayer, Gulwani and Kuncak's "Automating Grammar
Comparison". The parsers have the last word on every sentence.
"""

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from workbench.evaluation.alphabet import Alphabet
from workbench.evaluation.automaton import Automaton, TooHard
from workbench.evaluation.derivations import DerivationGraph, context_free_graph, label_categories
from workbench.evaluation.examples import EditSampler
from workbench.evaluation.feature_derivations import feature_graph
from workbench.evaluation.joint_graph import JointGraph
from workbench.evaluation.slices import NONE, Slices
from workbench.execution.pauses import take_apart
from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, WordClass, shown_name
from workbench.grammar.sentences import Sentence
from workbench.notations.registry import notation_of
from workbench.parsing.parser import Parse, Parser
from workbench.problems import counted

Tokens = tuple[str, ...]
_WORK, _WORK_ON_MORE = 3_000_000, 100_000  # steps of the automaton: for the shortest sentences, and for further ones
_SLICE_WORK, _FURTHER_SLICE_WORK = 3_000_000, 150_000  # up to `_LEAST_LENGTH` words, and beyond
_LEAST_LENGTH, _LONGEST = 9, 16
_TRIES = 40  # sentences in a row that a parser may refuse
_PER_TEMPLATE, _SAMPLES_PER_RULE, _MOST_SAMPLED_RULES = 3, 8, 150


class Witness(NamedTuple):
    """A sentence that only one grammar accepts, and the `rule` of that grammar which lets it in."""

    tokens: Tokens
    rule: Rule


class Reinterpretation(NamedTuple):
    """A sentence that both grammars accept, with another winner or other slots."""

    old: Parse
    new: Parse


@dataclass(frozen=True, eq=False, repr=False)
class Distinction:
    """What tells two grammars apart. Each list has the shortest sentence first, and holds a few of all there are.

    If a grammar accepts anything of at most `searched_to` words that the other does not, its list starts with a
    shortest such sentence. None stands for any length, and a glued part counts as a word. Unless they are
    `matched_alike`, that holds only for sentences as the rules spell them. The `reinterpreted` ones come from samples.
    A search also ends just short of a difference that is too long for the parsers to confirm.
    """

    old: Grammar
    new: Grammar
    only_old: tuple[Witness, ...]
    only_new: tuple[Witness, ...]
    reinterpreted: tuple[Reinterpretation, ...]
    searched_to: int | None

    @property
    def matched_alike(self) -> bool:
        """Whether the two deal alike with skip words, case, punctuation and spaces."""
        return self.old.matching.treats_text_like(self.new.matching)

    @property
    def method(self) -> str:
        if self.searched_to is not None:
            said = f"The search was exhaustive up to {counted(self.searched_to, 'word')}, and sampled longer sentences."
        elif self.matched_alike:
            return "The search was exact: an empty list means that there is no such sentence."
        else:
            said = "The search was exact for sentences as the rules spell them."
        unlike = " The two differ in skip words, case, punctuation or spaces, so further sentences may tell them apart."
        return said + unlike * (not self.matched_alike)


def distinguish(old: Grammar | Parser, new: Grammar | Parser, *, top: int = 20) -> Distinction:
    """Find up to `top` sentences that only the old grammar accepts, and as many that only the new one does."""
    return finish(distinguish_steps(old, new, top=top))


def distinguish_steps(
    old: Grammar | Parser, new: Grammar | Parser, *, top: int = 20, sentences: Iterable[Sentence] = ()
) -> Steps[Distinction]:
    """`distinguish`, as steps. Some `sentences` are tried beside its own samples."""
    yield Progress("Comparing the grammars")
    sides = [_Side(each if isinstance(each, Parser) else Parser(each)) for each in (old, new)]
    sides[0].other, sides[1].other = sides[1], sides[0]
    searched_to = yield from _search(sides, top)
    if unsettled := [length for side in sides if (length := side.unsettled_length()) is not None]:
        searched_to = min(limit for limit in (searched_to, max(min(unsettled) - 1, 0)) if limit is not None)
    reinterpreted = []
    tried = [*sentences, *(Sentence(tokens) for side in sides for tokens in side.samples())]
    fold = str.casefold if sides[1].grammar.matching.ignore_case else str
    unique = list({fold(str(each)): each for each in reversed(tried)}.values())
    for done, sentence in enumerate(unique):
        yield Progress("Trying sentences", done, len(unique))
        before, after = (side.parse(sentence) for side in sides)
        if before.parsed != after.parsed:
            sides[after.parsed].take(sentence.tokens)
        elif before.winning and after.winning and (before.winner, before.slots()) != (after.winner, after.slots()):
            reinterpreted.append(Reinterpretation(before, after))
    reinterpreted.sort(key=lambda each: len(each.new.sentence.tokens))
    only_old, only_new = (side.witnesses(top) for side in sides)
    return Distinction(sides[0].grammar, sides[1].grammar, only_old, only_new, tuple(reinterpreted[:top]), searched_to)


class _Side:
    """One grammar, and the sentences that only it is known to accept."""

    other: "_Side"

    def __init__(self, parser: Parser) -> None:
        self.parser, self.grammar = parser, parser.grammar
        self.found: dict[Tokens, Rule] = {}
        self._refused: set[Tokens] = set()
        self.skipped: set[Tokens] = set()  # by a parser, so that they may tell the two apart or not

    @cached_property
    def graph(self) -> DerivationGraph:
        return feature_graph(self.grammar) if self.grammar.has_features else context_free_graph(self.grammar)

    @cached_property
    def _keys(self) -> dict[Rule, object]:
        """What each rule says, wherever it stands."""
        notation, outcome = notation_of(self.grammar), self.grammar.matching.outcome
        if not self.grammar.matching.picks_one:
            return {rule: rule for rule in self.grammar.rules}
        return {rule: (notation.show(rule), repr(outcome(rule)), *_classes(rule)) for rule in self.grammar.rules}

    @cached_property
    def own_rules(self) -> dict[Rule, None]:
        theirs = set(self.other._keys.values())  # noqa: SLF001 (of the same class)
        return {rule: None for rule, key in self._keys.items() if key not in theirs and shown_name(rule.lhs)}

    def parse(self, sentence: Sentence) -> Parse:
        return self.parser.parse(Sentence(sentence.tokens))

    def take(self, tokens: Tokens) -> bool:
        """Keep a sentence if only this grammar accepts it."""
        if tokens not in self.found and tokens not in self._refused:
            theirs = self.other.parser.parse(tokens)
            ours = None if theirs.parsed or theirs.skipped else self.parser.parse(tokens)
            if ours and ours.parsed:
                self.found[tokens] = self._rule_behind(ours)
            else:
                self._refused.add(tokens)
                self.skipped.update([tokens] if theirs.skipped or (ours and ours.skipped) else [])
        return tokens in self.found

    def unsettled_length(self) -> int | None:
        """Return the length of the shortest skipped sentence, unless one that was found is as short."""
        length = min(map(len, self.skipped), default=None)
        return None if length is None or any(len(tokens) <= length for tokens in self.found) else length

    def _rule_behind(self, parse: Parse) -> Rule:
        """Return the innermost rule that the other grammar lacks, or else the template."""
        tree = parse.winning.tree if parse.winning else parse.best
        nodes = [node for node in (tree.subtrees() if tree else ()) if node.rule]
        own = sorted((node for node in reversed(nodes) if node.rule in self.own_rules), key=lambda n: n.end - n.start)
        others = nodes[bool(parse.labels and nodes[1:]) :]
        return next(node.rule for node in (*own, *others) if node.rule) if nodes else self.grammar.rules[0]

    def samples(self) -> Iterator[Tokens]:
        """Yield sentences that use the rules which the other grammar lacks, or its own skip words."""
        matching, rules = self.grammar.matching, list(self.own_rules)
        skipped = sorted(set(matching.skip_words) - set(self.other.grammar.matching.skip_words))
        if not (rules or skipped):
            return
        sampler = EditSampler(self.grammar)
        for rule in rules[:: len(rules) // _MOST_SAMPLED_RULES + 1]:
            yield from map(matching.leaves, filter(None, sampler.samples([Edit.add(rule)], _SAMPLES_PER_RULE)))
        for rule in self.grammar.rules_for(self.grammar.start)[:_PER_TEMPLATE] if skipped else ():
            for tokens in filter(None, sampler.phrases(rule, 1)):
                said = matching.leaves(tokens)
                places = dict.fromkeys([0, len(said) // 2, len(said)])
                yield from ((*said[:at], *words.split(), *said[at:]) for words in skipped for at in places)

    def witnesses(self, top: int) -> tuple[Witness, ...]:
        """Take the shortest sentences of each rule in turn, so that one rule does not crowd out the others."""
        turns: dict[str, int] = {}
        ranked = []
        for tokens in sorted(self.found, key=len):
            name = notation_of(self.grammar).show(self.found[tokens])
            turns[name] = turns.get(name, 0) + 1
            ranked.append((turns[name], Witness(tokens, self.found[tokens])))
        chosen = [witness for _, witness in sorted(ranked, key=lambda pair: pair[0])[:top]]
        return tuple(sorted(chosen, key=lambda each: len(each.tokens)))


def _classes(rule: Rule) -> Iterator[WordClass]:
    return (symbol for symbol in rule.symbols() if isinstance(symbol, WordClass))


def _search(sides: Sequence[_Side], top: int) -> Steps[int | None]:
    """Give each side its shortest sentences. Returns the length up to which none was missed."""
    old, new = (side.grammar for side in sides)
    if (old.start, old.start_features) == (new.start, new.start_features) and set(old.rules) == set(new.rules):
        return None
    joint, alphabet = JointGraph([side.graph for side in sides]), Alphabet(*(side.parser for side in sides))
    roots = [numbers.get(side.graph.root) for side, numbers in zip(sides, joint.numbers, strict=True)]
    limits = [side.graph.complete_up_to for side in sides if side.graph.complete_up_to is not None]
    is_regular = not (joint.is_recursive or limits)
    if is_regular:
        automaton = Automaton(joint.options.__getitem__, alphabet.spell)
        automaton.work = _WORK
        with contextlib.suppress(TooHard):
            for at in 1, 0:
                walk = _Walk(sides[at], roots[1 - at], automaton, alphabet, joint.least)
                yield from walk.through(_templates(sides[at], joint, at), top)
            return None
    slices = Slices(joint.options, alphabet.spell, _SLICE_WORK)
    length = yield from _by_length(sides, roots, slices, alphabet, top, until_found=is_regular)
    take_apart(slices)
    if is_regular and all(side.found for side in sides):  # each has a shortest sentence, so all is decided
        return None
    has_spacing = any(map(new.matching.is_spacing, alphabet.classes))
    return max(min([(length + 1) // 2 if has_spacing else length, *limits]), 0)


def _templates(side: _Side, joint: JointGraph, at: int) -> list[int]:
    """List the nodes of the labels' rules, or else the root, leaving out those that the other grammar plainly has."""

    def nodes(each: _Side, numbers: dict[int, int]) -> dict[int, str]:
        graph, grammar = each.graph, each.grammar
        labels = label_categories(grammar)
        is_divided = not grammar.has_features and all(
            len(rule.rhs) == 1 and rule.rhs[0] in labels for rule in grammar.rules_for(grammar.start)
        )
        if not is_divided:
            return {numbers[graph.root]: ""} if graph.root in numbers else {}
        own = ((graph.rules[n], rule.lhs) for n, rule in enumerate(grammar.rules) if rule.lhs in labels)
        return {numbers[node]: shown_name(name) for node, name in own if node in numbers}

    ours, theirs = nodes(side, joint.numbers[at]), nodes(side.other, joint.numbers[1 - at])
    rivals = [node for node in theirs if node not in ours]
    changed = (node for node in ours if node not in theirs)
    return [n for n in changed if not any(theirs[each] == ours[n] and joint.covers(each, n) for each in rivals)]


class _Walk(NamedTuple):
    """Looks for what a side's templates accept, and the other grammar's root does not."""

    side: _Side
    other: int | None
    automaton: Automaton
    alphabet: Alphabet
    least: Sequence[int]

    def through(self, templates: Sequence[int], top: int) -> Steps[None]:
        """Find the shortest such sentence, or that there is none, and then a few of each template. Raises TooHard."""
        yield Progress("Comparing the grammars")
        for tries, tokens in enumerate(self._sentences(templates), 1):
            if self.side.take(tokens) or tokens in self.side.skipped:
                break
            if tries == _TRIES:
                raise TooHard
        left, chosen = self.automaton.work, templates[:: len(templates) // top + 1] if self.side.found else ()
        for done, node in enumerate(chosen):
            yield Progress("Comparing the grammars", done, len(chosen))
            self.automaton.work = _WORK_ON_MORE // len(chosen)
            with contextlib.suppress(TooHard):
                for tokens in itertools.islice(self._sentences([node]), max(top // len(chosen), _PER_TEMPLATE)):
                    self.side.take(tokens)
        self.automaton.work = left

    def _sentences(self, nodes: Sequence[int]) -> Iterator[Tokens]:
        ours, theirs = (
            frozenset[int]().union(*map(self.automaton.start, each))
            for each in (nodes, [] if self.other is None else [self.other])
        )
        return map(self.alphabet.sentence, self.automaton.only_in(ours, theirs, self.least))


def _by_length(
    sides: Sequence[_Side], roots: Sequence[int | None], slices: Slices, alphabet: Alphabet, top: int, until_found: bool
) -> Steps[int]:
    """Compare all sentences of one length after another, as far as the work goes. Returns the last whole length."""
    searched = -1
    with contextlib.suppress(TooHard):
        while searched < _LONGEST and not (until_found and all(side.found for side in sides)):
            yield Progress("Comparing the grammars", searched + 1, _LONGEST)
            slices.work = min(slices.work, _FURTHER_SLICE_WORK) if searched == _LEAST_LENGTH else slices.work
            slices.grow()
            sets = [NONE if root is None else slices.of[root][-1] for root in roots]
            for side, ours, theirs in zip(sides, sets, sets[::-1], strict=True):
                phrases = slices.only_in(ours, theirs) if len(side.found) < top else iter(())
                wanted = max(top - len(side.found), _TRIES * (not side.found))
                for letters in itertools.islice(phrases, wanted):
                    side.take(alphabet.sentence(letters))
                if not side.found and next(phrases, None):
                    return searched
            searched += 1
    return searched
