"""Trying a narrowing: which sentences it shuts out, and whether it loses a good one.

A tree that still fits the edited rules proves that its sentence stays. If all of a sentence's trees are known and none
fits, it goes. Whatever that leaves open is parsed again, with only the rules that the sentence could use.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.acquisition.narrowing.analyses import Analysis, NodeMatcher, daughters_of
from workbench.acquisition.narrowing.witnesses import MOST_TREES, Trees, Use, Witnesses, label_of
from workbench.execution.pauses import pause_if_needed
from workbench.grammar.edits import Edit
from workbench.grammar.features.structures import Features
from workbench.grammar.matching import key_of
from workbench.grammar.patterns import Side
from workbench.grammar.rules import ANY_WORD, Group, Repeat, Rule, Word, shown_name
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.parsing.compiled import ChartForest, ChartTooLarge, CompiledGrammar
from workbench.parsing.parser import Parse, Parser

_MOST_COMPILED = 60_000  # rules, over all second parses in one stage. After that, what is in doubt is left out
_MOST_DOUBTFUL = 40  # good sentences with very many trees, whose best one an edit may take
_COST_OF_A_PARSER = 150  # in rules


@dataclass(frozen=True, eq=False)
class WrongMatch:
    """A bad sentence that parses or, with a `label`, a sentence that parses under that wrong one."""

    witnesses: Witnesses
    parse: Parse
    label: str | None = None

    @cached_property
    def trees(self) -> Trees:
        """Its trees, in all its readings."""
        parser, sentence = self.parse.parser, as_plain(self.parse.sentence)
        first, *others = parser.compiled.scanner.readings(sentence.tokens)
        parses = [Parse(parser, sentence, each) for each in (first, *others)] if others else [self.parse]
        found = [self.witnesses.trees_of(parse, self.label) for parse in parses if self.label in (None, *parse.labels)]
        return Trees([each for trees in found for each in trees.analyses], all(trees.are_all for trees in found))

    @cached_property
    def needs_wildcard(self) -> bool:
        """Whether it has its wrong label only because a wildcard takes some words."""

        def is_wild(analysis: Analysis) -> bool:
            return any(node.rule and ANY_WORD in node.rule.symbols() for node in analysis.nodes)

        return bool(self.label) and all(map(is_wild, self.trees.analyses))


def as_plain(sentence: Sentence) -> Sentence:
    return replace(sentence, gold=None, must_fit=False, slots=None, brackets=())


class Judge:
    """Holds what all trials on one corpus share."""

    def __init__(self, witnesses: Witnesses) -> None:
        self.witnesses, self.grammar = witnesses, witnesses.grammar
        self.budget = _MOST_COMPILED
        self._present: dict[Parse, set[int]] = {}
        self._users: dict[str, list[int]] = {}  # of each helper
        for number, rule in enumerate(self.grammar.rules):
            for name in dict.fromkeys(name for name in rule.categories[1:] if not shown_name(name)):
                self._users.setdefault(name, []).append(number)

    def renew_budget(self) -> None:
        self.budget = _MOST_COMPILED

    def owners(self, numbers: Iterable[int]) -> list[int]:
        """List some rules, and those in whose nodes they take part as helpers."""
        found = list(numbers)
        for number in found:
            found += [user for user in self._users.get(self.grammar.rules[number].lhs, ()) if user not in found]
        return found

    def rules_in_reach(self, parse: Parse) -> set[int]:
        """Return the numbers of the rules whose categories and obligatory parts are all in a sentence's chart."""
        if parse not in self._present:
            compiled = self.witnesses.parser.compiled
            items, words = set(np.flatnonzero(compiled.tables.nullable).tolist()), set[int]()
            for tokens in {reading.tokens for reading in compiled.scanner.readings(parse.sentence.tokens)}:
                forest = ChartForest(compiled, tokens, *compiled.seeds(matches := compiled.matches(tokens)))
                words.update(matches[:, 2].tolist())
                for end in range(len(tokens) + 1):
                    items.update(*(forest.items_over(start, end).tolist() for start in range(end)))
            names = {name for item in items if isinstance(name := compiled.tables.symbols[item], str)}
            keys = compiled.tables.lexicon.number
            self._present[parse] = {
                number
                for name in names
                for number, side in self.witnesses.sides_of(name)
                if all(
                    keys.get(key_of(each)) in words if isinstance(each, Word) else each in names
                    for each in side
                    if not isinstance(each, Group | Repeat)
                )
            }
        return self._present[parse]


class Trial:
    """The grammar with other rules in the place of those with some numbers, and with any `helpers` that those need."""

    def __init__(
        self, judge: Judge, replaced: Mapping[int, Sequence[Rule]], is_inlining: bool, helpers: Sequence[Rule] = ()
    ) -> None:
        """If it `is_inlining`, a new rule has other parts in the place of a category."""
        self._judge, self._witnesses, self._rules = judge, judge.witnesses, judge.grammar.rules
        self.replaced, self._helpers = replaced, helpers
        self.affected = set(judge.owners(replaced))
        self._fits: dict[object, bool] = {}
        self._is_inlining = is_inlining
        # Whether a misfit proves nothing. The parts that one rule takes in may be those that another cut changes.
        self.is_in_doubt = is_inlining and sum(bool(shown_name(self._rules[n].lhs)) for n in replaced) > 1
        self._has_features = judge.grammar.has_features and any(replaced.values())

    def with_effects(self, effects: Sequence[Edit]) -> "Trial":
        """Return the trial of what its edits really do to the rules."""
        replaced: dict[int, list[Rule]] = {}
        helpers: list[Rule] = []
        for edit in effects:
            if edit.old:
                replaced[self._witnesses.number_of(edit.old)] = [edit.new] if edit.new else []
            elif shown_name(edit.rule.lhs):  # a further piece of the last rule of its category
                replaced[next(n for n in reversed(replaced) if self._rules[n].lhs == edit.rule.lhs)].append(edit.rule)
            else:
                helpers.append(edit.rule)
        trial = Trial(self._judge, replaced, self._is_inlining, helpers)
        known = _words(
            [*(rule for rules in self.replaced.values() for rule in rules), *(e.old for e in effects if e.old)]
        )
        # With other words, a sentence may be cut into other tokens.
        trial.is_in_doubt |= not known.issuperset(_words(edit.new for edit in effects if edit.new))
        return trial

    def _after(self, number: int) -> Sequence[Rule]:
        return self.replaced.get(number, (self._rules[number],))

    def _sides_of(self, category: str) -> Iterator[tuple[int, Side]]:
        for number in self._witnesses.cutter.numbers_for.get(category, ()):
            yield from ((number, rule.rhs) for rule in self._after(number))
        yield from ((-1, rule.rhs) for rule in self._helpers if rule.lhs == category)

    def _matches(self, use: Use, is_loose: bool) -> bool:
        number, (analysis, node) = self._witnesses.number(use.node), use
        key = number, is_loose, analysis.whole_shape(node) if is_loose else analysis.shape(node)
        if key not in self._fits:
            matcher = NodeMatcher(analysis, node, self._sides_of, self._witnesses.looseness if is_loose else None)
            self._fits[key] = any(matcher.match(number, rule.rhs) is not None for rule in self._after(number))
            self.is_in_doubt |= not matcher.is_exhaustive
        return self._fits[key]

    def keeps(self, analysis: Analysis) -> bool | None:
        """Whether a tree is still a parse. None if it is in doubt, or would lose a node that its gold may name."""
        verdict: bool | None = True
        nodes = self._witnesses.nodes_by_rule(analysis)
        for use in (Use(analysis, node) for number in self.affected for node in nodes.get(number, ())):
            if self._matches(use, False):
                continue
            if not (self._is_inlining and self._matches(use, True)):
                return None if self.is_in_doubt else False
            verdict = None if _has_inner_gold(analysis.parse.sentence) else verdict
        return self._unifies(analysis) if verdict and self._has_features else verdict

    def misfit(self, analysis: Analysis) -> Tree | None:
        """Return the lowest node of a tree that no longer fits. Where only features clash, that of a changed rule."""
        nodes = [node for node in reversed(analysis.nodes) if self._witnesses.number(node) in self.affected]
        unfit = (node for node in nodes if not self._matches(Use(analysis, node), self._is_inlining))
        return next(unfit, nodes[-1] if nodes else None)

    def _unifies(self, analysis: Analysis) -> bool | None:
        """Build a tree's features again from below, as far up as they change."""
        changed: dict[int, Features] = {}
        for node in reversed(analysis.nodes):
            number, daughters = self._witnesses.number(node), daughters_of(node)
            if number not in self.replaced and not any(id(each) in changed for each in daughters):
                continue
            rule, *others = self._after(number)
            if rule.features is None and not others:
                continue
            if others or rule.is_pattern or len(rule.categories) != len(daughters) + 1:
                return None
            whole: Features | None = rule.all_features
            for position, each in enumerate(daughters, 1):
                whole = whole and whole.unify(changed.get(id(each)) or each.features or Features.blank(), position)
            if whole is None:
                return False
            if (mother := whole.select(0)) != node.features:
                changed[id(node)] = mother
        start, top = self._judge.grammar.start_features, changed.get(id(analysis.tree))
        return not (start and top) or start.unify(top) is not None

    def shuts_out(self, match: WrongMatch) -> bool:
        is_quick = self._can_bar([match.parse]) and match.parse.count > 1
        analyses, are_all = ([], False) if is_quick else match.trees
        for analysis in analyses:
            if verdict := self.keeps(analysis):
                return False
            are_all &= verdict is not None
        # The parser gives one tree for feature rules that come to the same, so the list may lack some.
        if are_all and not self._judge.grammar.has_features:
            return bool(analyses)
        if self._can_bar([match.parse]):
            labels = self._labels_after(match.parse)
            return labels is None or (match.label is not None and match.label not in labels)
        if (parser := self._parser([match.parse])) is None:
            return False
        after = parser.parse(as_plain(match.parse.sentence))
        return not after.skipped and not (match.label in after.labels if match.label else after.parsed)

    def survivor(self, match: WrongMatch) -> Analysis | None:
        """Return a tree that a wrong match still has, if it is made of rules that have not changed."""
        parser, grammar = self._parser([match.parse]), self._judge.grammar
        after = parser and parser.parse(replace(as_plain(match.parse.sentence), gold=match.label))
        tree = (
            self._witnesses.rooted(match.parse, after.fitting) if after and after.tokens == match.parse.tokens else None
        )
        if tree is None or match.label not in (None, label_of(tree)):
            return None
        is_old = all(node.rule and node.rule in grammar.rules_for(node.rule.lhs) for node in tree.subtrees())
        return Analysis(match.parse, tree) if is_old else None

    def _can_bar(self, parses: Sequence[Parse]) -> bool:
        """Whether the old parser can do the parsing again, with some rules barred, which saves compiling."""
        is_plain = not (self._judge.grammar.has_features or self._witnesses.guide.is_strict)
        return is_plain and not any(self.replaced.values()) and not any(_has_inner_gold(p.sentence) for p in parses)

    @cached_property
    def _barred(self) -> CompiledGrammar:
        return self._witnesses.parser.compiled.with_only(~np.isin(np.arange(len(self._rules)), list(self.replaced)))

    def _labels_after(self, parse: Parse) -> set[str] | None:
        """Return the labels that a sentence has without the dropped rules, or None if it then fails."""
        compiled, tokens = self._barred, parse.tokens
        self._judge.budget -= len(tokens) ** 2 * len(self._rules) // 100_000
        forest = ChartForest(compiled, tokens, *compiled.seeds(compiled.matches(tokens)))
        labels = self._witnesses.parser.gold_matcher.labels(forest.items_over(0, len(tokens)))
        return set(map(shown_name, labels)) if forest.has(*forest.root) else None

    def is_safe(self) -> bool:
        """Whether every good sentence is known to keep a parse that fits its gold."""
        pause_if_needed()
        witnesses, doubtful = self._witnesses, list(self._witnesses.unwitnessed)
        for analysis in sorted(self._threatened(), key=lambda each: each.parse.count):
            if verdict := self.keeps(analysis):
                continue
            if self._can_bar([analysis.parse]) and not witnesses.is_only_way(analysis):
                if not self._accepts([analysis.parse]):
                    return False
                continue
            analyses, are_all = self._other_trees(analysis)
            verdicts = {verdict, *map(self.keeps, analyses)}
            if verdicts == {False} and are_all:
                return False
            if True not in verdicts and not doubtful and not self._accepts([analysis.parse]):
                return False  # the first doubt is mostly a loss, and a parser for one sentence is small
            doubtful += [] if True in verdicts else [analysis.parse]
            if len(doubtful) > _MOST_DOUBTFUL + len(witnesses.unwitnessed) and analysis.parse.count > MOST_TREES:
                return False
        return not doubtful or self._accepts(doubtful)

    def _other_trees(self, analysis: Analysis) -> Trees:
        may_lose = self._judge.grammar.matching.picks_one and analysis.parse.count > 1  # to a match that does not fit
        if may_lose or analysis.parse.count > MOST_TREES:
            return Trees([], False)
        return Trees([], True) if self._witnesses.is_only_way(analysis) else self._witnesses.fitting(analysis.parse)

    def _threatened(self) -> Iterable[Analysis]:
        groups = (uses for number in sorted(self.affected) for uses in self._witnesses.uses.get(number, {}).values())
        unfit = (uses for uses in groups if self._has_features or not self._matches(uses[0], False))
        return dict.fromkeys(use.analysis for uses in unfit for use in uses)

    def _accepts(self, parses: Sequence[Parse]) -> bool:
        if self._can_bar(parses):
            found = ((each.sentence, self._labels_after(each) if self._judge.budget >= 0 else None) for each in parses)
            return all(labels is not None and (not s.must_fit or s.label in (None, *labels)) for s, labels in found)
        parser = self._parser(parses)
        return parser is not None and all(parser.parse(each.sentence).is_accepted for each in parses)

    def _parser(self, parses: Sequence[Parse]) -> Parser | None:
        judge = self._judge
        if judge.budget < 0:
            return None
        try:
            numbers = sorted(set[int]().union(*map(judge.rules_in_reach, parses)))
        except ChartTooLarge:
            return None
        rules = [*(rule for number in numbers for rule in self._after(number)), *self._helpers]
        judge.budget -= len(rules) + _COST_OF_A_PARSER * (1 + len(parses) // 10)
        rules = [replace(rule, weight=None) if rule.weight is not None else rule for rule in rules]
        start = judge.grammar.start
        return Parser(
            judge.grammar.with_rules(rules or [Rule(start, (start,))]), max_length=parses[0].parser.max_length
        )


def _words(rules: Iterable[Rule]) -> set[Word]:
    return {symbol for rule in rules for symbol in rule.symbols() if isinstance(symbol, Word)}


def _has_inner_gold(sentence: Sentence) -> bool:
    """Whether binding gold says more than a label."""
    gold = sentence.gold
    is_deep = isinstance(gold, Tree) and len(list(gold.subtrees())) > 1 + bool(sentence.label)
    return sentence.must_fit and (is_deep or bool(sentence.brackets))
