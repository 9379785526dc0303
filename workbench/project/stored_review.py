"""Decisions, notes, marks, labels and picked trees as JSON values."""

from collections.abc import Container, Iterable, Iterator
from functools import partial, reduce
from typing import get_args

from workbench.grammar.brackets import Bracket, tree_of, with_bracket
from workbench.grammar.edits import Edit, as_edits
from workbench.project.review import Annotations, Decision, Mark, Review, sentence_key
from workbench.project.stored import Fields
from workbench.project.stored_rules import read_rule, rule_value

REVIEW_KEYS = "decisions", "marks", "sentences", "labels", "trees", "brackets", "classes"

_UNMARKED = "good"  # an added sentence that is neither bad nor ignored


def review_fields(review: Review, removed: Container[int]) -> dict[str, object]:
    """Return a review as JSON values. `removed` numbers the accepted decisions that are no longer in effect."""
    decisions = [
        _decision_fields(decision, review.notes.get(decision.hypothesis), number in removed)
        for number, decision in enumerate(review.decisions)
    ]
    classes = [{"closed" if is_closed else "open": name} for name, is_closed in sorted(review.closed.items())]
    return {"decisions": decisions} | _annotation_fields(review.annotations) | ({"classes": classes} if classes else {})


def _decision_fields(decision: Decision, note: str | None, is_removed: bool) -> dict[str, object]:
    verdict = "removed" if is_removed else "accepted" if decision.accepted else "rejected"
    found = {verdict: rule_value(decision.hypothesis)}
    if decision.accepted and decision.edits != (Edit.add(decision.hypothesis),):
        found["edits"] = list(map(_edit_fields, decision.edits))
    if decision.proposed:
        found["proposed"] = list(map(_edit_fields, decision.proposed))
    return found | ({"note": note} if note else {})


def _edit_fields(edit: Edit) -> dict[str, object]:
    return {name: rule_value(rule) for name, rule in (("old", edit.old), ("new", edit.new)) if rule}


def read_review(top: Fields) -> tuple[Review, frozenset[int]]:
    """Read what `review_fields` was given."""
    decisions, notes = [], {}
    for part in top.parts("decisions"):
        decisions.append(_read_decision(part))
        if note := part.get("note", str):
            notes[decisions[-1].hypothesis] = note
    removed = frozenset(number for number, part in enumerate(top.parts("decisions")) if "removed" in part.values)
    return Review(tuple(decisions), notes, _read_annotations(top), dict(_read_classes(top))), removed


def _read_classes(top: Fields) -> Iterator[tuple[str, bool]]:
    for part in top.parts("classes"):
        part.allow("closed", "open")
        yield from ((part.need(kind, str), kind == "closed") for kind in part.values)


def _read_decision(part: Fields) -> Decision:
    verdict = "removed" if "removed" in part.values else "accepted"
    proposed = tuple(map(_read_edit, part.parts("proposed")))  # before version 3 a rejection had only its first rule
    if verdict not in part.values:
        part.allow("rejected", "proposed", "note")
        return Decision(False, read_rule(part.values.get("rejected"), part), (), proposed)
    part.allow(verdict, "edits", "proposed", "as", "note")
    hypothesis = read_rule(part.values[verdict], part)
    added = [read_rule(value, part) for value in part.get("as", list) or ()]  # version 1 could only add rules
    edits = as_edits([*added, *map(_read_edit, part.parts("edits"))] or [hypothesis])
    return Decision(True, hypothesis, edits, proposed)


def _read_edit(part: Fields) -> Edit:
    part.allow("old", "new")
    old, new = (read_rule(part.values[name], part) if name in part.values else None for name in ("old", "new"))
    return part.checked(lambda: Edit(old, new))


def _annotation_fields(annotations: Annotations) -> dict[str, object]:
    marks = [{mark: key} for key, mark in sorted(annotations.marks.items()) if key not in annotations.added]
    added = [{annotations.marks.get(key, _UNMARKED): list(tokens)} for key, tokens in annotations.added.items()]
    slots = {key: {"slots": dict(each)} for key, each in annotations.slots.items()}
    labels = [
        {"sentence": key, "label": label, **slots.get(key, {})} for key, label in sorted(annotations.labels.items())
    ]
    trees, brackets = (
        [{"sentence": key, "brackets": list(map(list, each))} for key, each in sorted(own.items())]
        for own in (annotations.trees, annotations.brackets)
    )
    others = {"sentences": added, "labels": labels, "trees": trees, "brackets": brackets}
    return {"marks": marks} | {name: items for name, items in others.items() if items}


def _read_annotations(top: Fields) -> Annotations:
    marks: dict[str, Mark] = {}
    added, labels, slots = {}, {}, {}
    for part, mark in _marks_in(top.parts("marks")):
        marks[sentence_key(part.need(mark, str).split())] = mark
    for part in top.parts("sentences"):
        part.allow(*get_args(Mark), _UNMARKED)
        for kind in part.values:
            tokens = tuple(part.need(kind, list))
            if not tokens or not all(isinstance(token, str) for token in tokens):
                raise part.mistake(f"{kind!r} must be a list of words")
            added[sentence_key(tokens)] = tokens
            marks |= {sentence_key(tokens): mark for mark in get_args(Mark) if mark == kind}
    for part in top.parts("labels"):
        part.allow("sentence", "label", "slots")
        labels[key := sentence_key(part.need("sentence", str).split())] = part.need("label", str)
        if given := part.part("slots").values:
            if not all(isinstance(value, str | int | float) for value in given.values()):
                raise part.mistake("the values in 'slots' must be text or numbers")
            slots[key] = tuple(given.items())
    trees, brackets = dict(map(_read_tree, top.parts("trees"))), dict(map(_read_brackets, top.parts("brackets")))
    kept = frozenset(added.keys() - marks.keys() - labels.keys())
    return Annotations(marks, labels, added, trees, kept, slots, brackets)


def _read_tree(part: Fields) -> tuple[str, tuple[Bracket, ...]]:
    words, brackets = _bracketed(part)
    part.checked(lambda: tree_of(brackets, words[: brackets[0].end]))  # a token may hold several words
    return sentence_key(words), brackets


def _read_brackets(part: Fields) -> tuple[str, tuple[Bracket, ...]]:
    words, brackets = _bracketed(part)
    return sentence_key(words), part.checked(lambda: reduce(partial(with_bracket, tokens=words), brackets, ()))


def _bracketed(part: Fields) -> tuple[list[str], tuple[Bracket, ...]]:
    part.allow("sentence", "brackets")
    words, rows = part.need("sentence", str).split(), part.need("brackets", list)
    if not rows or not all(isinstance(row, list) and list(map(type, row)) == [str, int, int] for row in rows):
        raise part.mistake("'brackets' must be a list of [category, start, end]")
    return words, tuple(Bracket(*row) for row in rows)


def _marks_in(parts: Iterable[Fields]) -> Iterator[tuple[Fields, Mark]]:
    for part in parts:
        part.allow(*get_args(Mark))
        yield from ((part, mark) for mark in get_args(Mark) if mark in part.values)
