"""A tree as a list of labelled spans, and back."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from workbench.grammar.trees import Tree

NO_PHRASE = ""  # the label of a user's bracket over words that form no phrase


class Bracket(NamedTuple):
    """A category over the tokens from `start` up to `end`."""

    label: str
    start: int
    end: int

    def holds(self, other: "Bracket") -> bool:
        return self.start <= other.start and other.end <= self.end

    def crosses(self, other: "Bracket") -> bool:
        return self.start < other.end and other.start < self.end and not (self.holds(other) or other.holds(self))

    def words(self, tokens: Sequence[str]) -> str:
        return f"“{' '.join(tokens[self.start : self.end])}”"


def with_bracket(brackets: Iterable[Bracket], new: Bracket, tokens: Sequence[str]) -> tuple[Bracket, ...]:
    """Add a user's bracket, in place of any over the same words. Raises ValueError if it cannot hold."""
    if not 0 <= new.start < new.end <= len(tokens):
        raise ValueError("a bracket needs some of the sentence's words")
    if new.label == NO_PHRASE and new.end - new.start in (1, len(tokens)):
        raise ValueError("one word, and the whole sentence, are always a phrase")
    others = [each for each in brackets if each[1:] != new[1:]]
    if crossed := next((each for each in others if each.label and new.label and each.crosses(new)), None):
        cause = f"{new.words(tokens)} crosses your {crossed.label} over {crossed.words(tokens)}"
        raise ValueError(f"{cause}: of two phrases that share words, one lies within the other")
    return tuple(sorted([*others, new], key=lambda each: (each.start, -each.end)))


def agrees_with(tree: Tree, brackets: Sequence[Bracket]) -> bool:
    """Whether a tree has each of a user's phrases, and no node over words that are none."""
    own = set(brackets_of(tree)) if brackets else set()
    spans = {each[1:] for each in own}
    return all(each in own if each.label else each[1:] not in spans for each in brackets)


def outermost(brackets: Sequence[Bracket]) -> list[Bracket]:
    """Return those of a user's phrases that lie within no other, from left to right."""
    phrases = sorted((each for each in brackets if each.label), key=lambda each: each.start)
    return [each for each in phrases if not any(other != each and other.holds(each) for other in phrases)]


def partial_tree(brackets: Sequence[Bracket], tokens: Sequence[str]) -> Tree:
    """Return the gold tree of a user's outermost phrases, which leaves all else open."""
    return tree_of([Bracket("", 0, len(tokens)), *outermost(brackets)], tokens)


def bracket_of(node: Tree) -> Bracket:
    return Bracket(node.label, node.start, node.end)


def brackets_of(tree: Tree) -> list[Bracket]:
    """List the brackets of the nodes that have words, mothers before daughters, left to right."""
    return [bracket_of(node) for node in tree.subtrees() if node.start < node.end]


def tree_of(brackets: Iterable[Bracket], tokens: Sequence[str]) -> Tree:
    """Build the tree that `brackets_of` lists so. Raises ValueError if the brackets are no tree over the tokens."""
    mothers: list[tuple[Bracket, list[Tree | str]]] = [(Bracket("", 0, len(tokens)), [])]
    position = 0

    def advance(to: int) -> None:
        nonlocal position
        while mothers[1:] and mothers[-1][0].end <= to:
            (label, start, end), children = mothers.pop()
            mothers[-1][1].append(Tree(label, (*children, *tokens[position:end]), start, end))
            position = end
        mothers[-1][1].extend(tokens[position:to])
        position = to

    for bracket in brackets:
        if not position <= bracket.start < bracket.end:
            raise ValueError(f"the bracket {bracket.label} is empty or out of order")
        advance(bracket.start)
        if bracket.end > mothers[-1][0].end:
            raise ValueError(f"the bracket {bracket.label} crosses another, or ends after the sentence")
        mothers.append((bracket, []))
    advance(len(tokens))
    root, *others = mothers[0][1] or [""]
    if others or not isinstance(root, Tree):
        raise ValueError("the first bracket must span the sentence")
    return root
