import itertools

import pytest

from tests.support import parse
from workbench.figures.diagram import rasterise
from workbench.figures.tree import Fold, tree_diagram

GRAMMAR = """
S[SEM=<?v(?n)>] -> NP[AGR=?a, SEM=?n] VP[AGR=?a, SEM=?v] Gap/NP
NP[AGR=(1)[NUM=sg, PER=3], HEAD->(1), +WH, SEM=<who>] -> 'who'
VP[AGR=?a, ARGS=[NP[CASE=nom], ?a], SEM=<\\x.wait(x)>] -> 'waits' 'here'
Gap/NP ->
"""


@pytest.mark.parametrize("labels", [(), ("NP",), ("S", "NP", "VP", "Gap")])
def test_no_labels_overlap(labels):
    diagram = tree_diagram([parse(GRAMMAR, "who waits here").best], unfolded=lambda node: node.label in labels)
    assert not any(a.bounds.overlaps(b.bounds) for a, b in itertools.combinations(diagram.boxes, 2))
    assert rasterise(diagram.figure())[1] > 100


def test_features_are_one_line_until_they_are_unfolded():
    tree = parse(GRAMMAR, "who waits here").best
    subject = tree.children[0]
    (folded,) = [box for box in tree_diagram([tree]).boxes if box.target == Fold(subject)]
    assert folded.text.startswith("[sg PER=3")
    assert subject.category in folded.tooltip
    opened = tree_diagram([tree], unfolded=lambda node: node is subject)
    texts = [box.text for box in opened.boxes if box.target == Fold(subject)]
    assert texts == ["AGR", "(1)", "NUM", "sg", "PER", "3", "HEAD", "(1)", "SEM", "<who>", "WH", "+"]
