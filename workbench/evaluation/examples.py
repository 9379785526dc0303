"""Drawing sentences through the part of a grammar that an edit changes."""

import contextlib
import math
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from workbench.execution.pauses import pause_if_needed, with_pauses
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.patterns import differences
from workbench.grammar.rules import ANY_WORD, Group, Part, Path, Repeat, Rule, Word, WordClass, children_of
from workbench.grammar.trees import Tree

Tokens = tuple[str, ...]

_FREE_DEPTH = 6  # from there on, a derivation takes the shortest way to its end
_LONGEST = 40  # words
_FREE_CONTEXT = 0.25  # the chance of other surroundings than the corpus's, which may all be in the corpus already
_ONCE_MORE = 0.3  # the chance that a loop goes round again


class _DeadEnd(Exception):
    """A derivation met something that it cannot spell out, or grew too long."""


class Example(tuple[str, ...]):
    """A sentence that some edits let in. `new_words` are those of it that need them, if that is not all."""

    new_words = ""

    @classmethod
    def of(cls, tokens: Tokens, tree: Tree | None, edits: Sequence[Edit]) -> "Example":
        example, by_rule = cls(tokens), {edit.new: edit for edit in edits if edit.new}
        found = [
            _new_part(node, by_rule[node.rule]) for node in (tree.subtrees() if tree else ()) if node.rule in by_rule
        ]
        words = min((" ".join(each) for each in found if each), key=len, default="")
        example.new_words = words if len(words) < len(" ".join(tokens)) else ""
        return example


def _new_part(node: Tree, edit: Edit) -> list[str]:
    """Return the words from the first to the last daughter that the rule lacked before the edit."""
    old = {str(symbol) if isinstance(symbol, str) else symbol.text for symbol in edit.old.symbols()} if edit.old else ()
    new = [
        at for at, child in enumerate(node.children) if (child if isinstance(child, str) else child.label) not in old
    ]
    children = node.children[new[0] : new[-1] + 1] if new else node.children
    return [word for child in children for word in ([child] if isinstance(child, str) else child.leaves())]


class EditSampler:
    """Draws sentences that use an edit's new rule, with every choice made evenly. Some may need no edit at all.

    `trees` are a corpus's, each with its tokens. Where they show a category, its phrases and surroundings are taken
    from them, since those read better than free samples.
    """

    def __init__(self, grammar: Grammar, trees: Iterable[tuple[Tokens, Tree]] = (), seed: int = 0) -> None:
        self._grammar, self._chance = grammar, random.Random(seed)
        self._seen: defaultdict[str, list[tuple[Tokens, int, int]]] = defaultdict(list)
        for tokens, tree in trees:
            for node in tree.subtrees():
                self._seen[node.rule.lhs if node.rule else node.label].append((tokens, node.start, node.end))

    def samples(self, edits: Sequence[Edit], attempts: int) -> Iterator[Tokens]:
        """Yield at most so many sentences. The same one can come twice."""
        targets = [(edit.new, _changed_paths(edit)) for edit in edits if edit.new]
        for _ in range(attempts if targets else 0):
            rule, paths = self._chance.choice(targets)
            try:
                yield self._in_sentence(rule.lhs, self._spell(rule.rhs, 0, self._chance.choice(paths)))
            except _DeadEnd:
                continue

    def phrases(self, rule: Rule, attempts: int) -> Iterator[Tokens]:
        """Yield at most so many phrases of a rule, without their surroundings."""
        for _ in range(attempts):
            with contextlib.suppress(_DeadEnd):
                yield self._spell(rule.rhs, 0)

    def _in_sentence(self, category: str, phrase: Tokens) -> Tokens:
        """Put a category's phrase into the words that can surround it."""
        for depth in range(_LONGEST):
            if category == self._grammar.start:
                return phrase
            if category in self._seen and self._chance.random() > _FREE_CONTEXT:
                tokens, start, end = self._chance.choice(self._seen[category])
                return (*tokens[:start], *phrase, *tokens[end:])
            if not (uses := self._uses.get(category)):
                break
            rule, path = self._chance.choice(uses) if depth < _FREE_DEPTH else uses[0]
            category, phrase = rule.lhs, self._spell(rule.rhs, depth, path, phrase)
        raise _DeadEnd

    def _spell(self, part: Part, depth: int, path: Path | None = None, phrase: Tokens | None = None) -> Tokens:
        """Derive words from a part, going through the part at `path`. With a `phrase`, that stands for it."""
        if path == () and phrase is not None:
            return phrase
        if isinstance(part, Word):
            if isinstance(part, WordClass):
                return self._example(part)
            return tuple(part.text.split(" "))
        if isinstance(part, str):
            return self._phrase(part, depth + 1)
        children, words = children_of(part), list[str]()
        chosen = self._choose(part, depth, path[0] if path else None)
        for turn, index in enumerate(chosen):
            is_on_path = path and index == path[0] and (isinstance(part, tuple) or turn == 0)
            words += self._spell(children[index], depth, path[1:] if path and is_on_path else None, phrase)
        if len(words) > _LONGEST:
            raise _DeadEnd
        return tuple(words)

    def _example(self, word: WordClass) -> Tokens:
        """Spell out a class of words, such as a range of numbers or a wildcard."""
        matching = self._grammar.matching
        if not matching.size(word) or (word == ANY_WORD and matching.example(word, 0) == word.text):
            raise _DeadEnd
        return tuple(matching.example(word, self._chance.randrange(matching.size(word))).split(" "))

    def _choose(self, part: Part, depth: int, forced: int | None) -> Sequence[int]:
        """Choose the children of a sequence, group or repeat that a derivation goes through."""
        children, is_free = children_of(part), depth < _FREE_DEPTH
        if isinstance(part, Group):
            if forced is not None or (is_free and children):
                return [self._chance.randrange(len(children)) if forced is None else forced]
            return sorted(range(len(children)), key=lambda index: self._height(children[index], self._heights))[:1]
        if not isinstance(part, Repeat):
            return range(len(children))
        if forced is None and self._grammar.matching.is_implied(part):
            return []
        times = int(forced is not None or part.operator == "+" or (is_free and self._chance.random() < 0.5))
        while times and is_free and part.operator != "?" and self._chance.random() < _ONCE_MORE:
            times += 1
        return [0] * times

    def _phrase(self, category: str, depth: int) -> Tokens:
        pause_if_needed()
        if places := self._seen.get(category):
            tokens, start, end = min(self._chance.choices(places, k=2), key=lambda place: place[2] - place[1])
            return tokens[start:end]
        if depth < _FREE_DEPTH and (rules := self._grammar.rules_for(category)):
            return self._spell(self._chance.choice(rules).rhs, depth)
        if category not in self._heights:
            raise _DeadEnd
        return self._spell(self._heights[category][1].rhs, depth)

    @cached_property
    def _heights(self) -> dict[str, tuple[float, Rule]]:
        """For each category that derives any words, the height of its lowest tree and the rule at the top of it."""
        heights: dict[str, tuple[float, Rule]] = {}
        while True:
            found = {
                rule.lhs: (height + 1, rule)
                for rule in with_pauses(self._grammar.rules)
                if rule.lhs not in heights and (height := self._height(rule.rhs, heights)) < math.inf
            }
            if not found:
                return heights
            heights |= found

    def _height(self, part: Part, heights: dict[str, tuple[float, Rule]]) -> float:
        if isinstance(part, str):
            return heights[part][0] if part in heights else math.inf
        if isinstance(part, Word) or (isinstance(part, Repeat) and part.operator != "+"):
            return 0
        inside = [self._height(child, heights) for child in children_of(part)]
        return min(inside, default=math.inf) if isinstance(part, Group) else max(inside, default=0)

    @cached_property
    def _uses(self) -> dict[str, list[tuple[Rule, Path]]]:
        """Where each category stands in the rules that the start symbol reaches, the nearest to the start first."""
        uses: dict[str, list[tuple[Rule, Path]]] = {self._grammar.start: []}
        phrasal = defaultdict[str, list[Rule]](list)
        for rule in self._grammar.phrasal_rules:
            phrasal[rule.lhs].append(rule)
        for category in (pending := [self._grammar.start]):
            pause_if_needed()
            for rule in phrasal[category]:
                for path, part in rule.parts():
                    if isinstance(part, str):
                        pending += [] if part in uses else [part]
                        uses.setdefault(part, []).append((rule, path))
        return uses


def _changed_paths(edit: Edit) -> list[Path]:
    """List the paths of the new rule's parts that the old one lacks. Where one was taken out, that of its place."""
    if edit.old is None or edit.new is None:
        return [()]
    splices = differences(edit.new.rhs, edit.old.rhs)
    paths = ([(*each.path, index) for index in range(each.start, each.stop)] or [each.path] for each in splices)
    return [path for each in paths for path in each] or [()]
