"""The lesson on overgeneration: counting a grammar's sentences, and shutting out a bad one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from workbench.acquisition.narrowing.questions import questions
from workbench.acquisition.narrowing.tightening import Narrowing, Tightening, tighten
from workbench.evaluation.counting import change_text, count, count_change
from workbench.figures.counts import counts_diagram
from workbench.figures.diagram import Diagram
from workbench.figures.plots import bars
from workbench.figures.tree import tree_diagram
from workbench.grammar.edits import apply_edits
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Corpus
from workbench.grammar.trees import Tree
from workbench.lessons.exercises import Exercise, Figure, choice
from workbench.lessons.scenes import Engine, Example, Scene, listed, rules_of
from workbench.parsing.coverage import check
from workbench.problems import counted, refusal

_GOOD_TREES = 2


def _overgeneration(example: Example) -> Iterator[Scene]:
    first, *others = example.corpus.sentences
    corpus = Corpus((replace(first, expected=False), *others))
    coverage = check(example.grammar, corpus)
    if not (tree := coverage.parses[0].best):
        raise refusal("sentence", "this lesson needs a bad sentence that the grammar accepts, but this one fails")
    good = [best for parse in coverage if parse.sentence.is_evidence and (best := parse.best)]
    values = {"count": count(example.grammar), "good": counted(len(good), "good sentence"), "words": example.words()}
    yield Scene("count", values, (partial(counts_diagram, count(example.grammar)),))
    yield Scene("bad", values, (partial(tree_diagram, [tree]),), rules_of([tree]))
    shown = good[:_GOOD_TREES] or [tree]
    yield Scene("good", values, tuple(partial(tree_diagram, [each]) for each in shown), rules_of(shown))
    found = tighten(coverage)
    if not (own := [each for each in found if any(i.parse is coverage.parses[0] for i in found.instances(each))]):
        yield Scene("stuck", values, (partial(tree_diagram, [tree]),))
        return
    for rank, narrowing in enumerate(own[:3]):
        described, figure = _described(found, narrowing), partial(_at_fault, found, narrowing)
        exercise = _exercise(found, narrowing, good, partial(tree_diagram, [tree]))
        yield Scene("rival" if rank else "edit", described, (figure,), _changed(narrowing), exercise)
    grammar = apply_edits(example.grammar, own[0].effects)[0]
    before, after = count_change(example.grammar, grammar)
    sizes = [float(min(each.total, 1e300)) for each in (before, after)]
    plot = partial(bars, ["before", "after"], {"": sizes}, "The grammar's size", after.unit)
    yield Scene(
        "accepted", {"change": change_text(before, after)}, (partial(counts_diagram, after), plot), _changed(own[0])
    )
    coverage = check(grammar, corpus)
    for narrowing in [each for each in tighten(coverage) if not each.has_evidence][:1]:
        values = {"action": f"{_lower(narrowing.action)} in {narrowing.lhs}", "share": f"{narrowing.share or 0:.0%}"}
        yield Scene("untested", values, (partial(counts_diagram, after),), _changed(narrowing))
    if (question := questions(coverage).next()) and (best := question.parse.best):
        values = {"words": " ".join(question.tokens), "reason": question.reason}
        yield Scene("question", values, (partial(tree_diagram, [best]),), rules_of([best]))


def _changed(narrowing: Narrowing) -> list[Rule | None]:
    return [edit.old for edit in narrowing.edits]


def _exercise(found: Tightening, narrowing: Narrowing, good: Sequence[Tree], figure: Figure) -> Exercise | None:
    """Ask which further sentence an edit shuts out."""
    if not (samples := found.samples(narrowing)):
        return None
    why = "That is one of the good sentences, and the edit leaves each of them a tree."
    wrong = {f"“{' '.join(tree.leaves())}”": why for tree in good}
    prompt = "An edit turns {old} into {new}. Which sentence no longer parses?".format(**_described(found, narrowing))
    return choice(prompt, f"“{' '.join(samples[0])}”", wrong, [figure])


def _described(found: Tightening, narrowing: Narrowing) -> dict[str, object]:
    return {
        "action": _lower(narrowing.action),
        "old": listed(edit.old for edit in narrowing.edits if edit.old),
        "new": listed(edit.new for edit in narrowing.edits if edit.new),
        "gp": f"{narrowing.gp:.2f}",
        "samples": listed((f"“{' '.join(each)}”" for each in found.samples(narrowing)[:2]), "nothing else"),
    }


def _at_fault(found: Tightening, narrowing: Narrowing) -> Diagram:
    tree, node = found.wrong_tree(found.instances(narrowing)[0])
    return tree_diagram([tree], lambda each: "new" if each is node else None)


def _lower(text: str) -> str:
    return text[0].lower() + text[1:]


OVERGENERATION = Engine(
    _overgeneration,
    dict.fromkeys(("count", "bad", "good", "stuck"), "count good words")
    | dict.fromkeys(("edit", "rival"), "action old new gp samples")
    | {"accepted": "change", "untested": "action share", "question": "words reason"},
    fills_one_figure=True,
)
