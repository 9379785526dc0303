"""Gold trees and labels: fitting a tree to its sentence's tokens, and making gold binding."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from workbench.grammar.sentences import Corpus, Sentence
from workbench.grammar.trees import Tree
from workbench.problems import InputError, Problem, counted


def require_gold(corpus: Corpus) -> Corpus:
    """Set `must_fit` on each sentence that has gold. Raises InputError if none has."""
    without = [sentence for sentence in corpus if sentence.gold is None]
    if len(without) == len(corpus):
        message = (
            "the corpus has no gold: no bracketed trees, no tags and no column of labels. "
            "To use it, name such a column with --label-column, or leave out --gold"
        )
        raise InputError([Problem(corpus.source, 1, message, kind="gold")])
    warnings = list(corpus.warnings)
    if without:
        message = f"no gold for {counted(len(without), 'sentence')}, starting here; any parse will do for those"
        warnings.append(Problem(without[0].source or corpus.source, without[0].line, message, "warning", "gold"))
    sentences = tuple(each if each.gold is None else replace(each, must_fit=True) for each in corpus)
    return Corpus(sentences, corpus.source, tuple(warnings))


def has_unbound_labels(sentences: Iterable[Sentence], labels: Collection[str]) -> bool:
    """Whether some sentences have labels that do not bind, although most of them are a grammar's own `labels`."""
    given = [each.gold for each in sentences if isinstance(each.gold, str) and not each.must_fit]
    return 2 * sum(label in labels for label in given) > len(given)


def with_leaves(tree: Tree, old: Sequence[str], new: Sequence[str | None]) -> Tree:
    """Replace a tree's `old` leaves by `new` ones. None removes a leaf, and each node that is then left without any.

    Spans are renumbered. Subtrees that do not change are shared with `tree`.
    """
    changes = [0, *accumulate(before != after for before, after in zip(old, new, strict=True))]
    starts = [0, *accumulate(leaf is not None for leaf in new)]
    position = 0
    children: list[list[Tree | str]] = [[]]  # of each node that is being rebuilt
    pending: list[tuple[Tree | str, bool]] = [(tree, False)]
    while pending:
        node, is_complete = pending.pop()
        if isinstance(node, str):
            children[-1] += filter(None, new[position : position + 1])
            position += 1
        elif is_complete:
            if kept := children.pop():
                children[-1].append(Tree(node.label, tuple(kept), starts[node.start], starts[node.end]))
        elif changes[node.start] == changes[node.end] and starts[node.start] == node.start:
            children[-1].append(node)
            position = node.end
        else:
            children.append([])
            pending += [(node, True), *((child, False) for child in reversed(node.children))]
    (root,) = children[0]
    assert isinstance(root, Tree)
    return root
