"""Combining two sets of changes to one original. Where they contradict each other, there is no result."""

import difflib
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from workbench.project.history import Splice, splice_between
from workbench.project.record import Record
from workbench.project.review import Annotations, Decision, Review
from workbench.project.runs import united

T = TypeVar("T")
Key = TypeVar("Key")


class _Contradiction(Exception):
    pass


def merge_texts(base: str, mine: str, theirs: str) -> str | None:
    """Merge line by line. Lines that both sides add in one place are all kept, unless each made the file."""
    if not base and mine and theirs and mine != theirs:
        return None
    splices = sorted({*_splices(base, mine), *_splices(base, theirs)}, key=lambda s: (s.first, len(s.old), s.new))
    lines, position = base.split("\n"), 0
    merged: list[str] = []
    for splice in splices:
        if splice.first < position:
            return None
        merged += [*lines[position : splice.first], *splice.new]
        position = splice.first + len(splice.old)
    return "\n".join(merged + lines[position:])


def _splices(base: str, text: str) -> list[Splice]:
    first, old, new = splice_between(base, text)
    changes = difflib.SequenceMatcher(None, old, new).get_opcodes()
    return [Splice(first + a, old[a:b], new[c:d]) for kind, a, b, c, d in changes if kind != "equal"]


def merge_records(base: Record, mine: Record, theirs: Record) -> Record | None:
    sides = base, mine, theirs
    try:
        decisions = _merged(*({_subject(each): each for each in side.review.decisions} for side in sides))
        notes = _merged(*(side.review.notes for side in sides))
        annotations = _merged_annotations(*(side.review.annotations for side in sides))
        corpora = _merged(*({entry.path: entry for entry in side.corpora} for side in sides))
        roots, encoding = _changed(*((side.grammar_roots, side.encoding) for side in sides))
        notation = _changed(*(side.notation for side in sides))
        tuning = _changed(*(side.tuning for side in sides))
        names = _merged(*(dict(side.run_names) for side in sides))
    except _Contradiction:
        return None
    if not notes.keys() <= {
        each.hypothesis for each in decisions.values()
    }:  # one side wrote a note on what the other took back
        return None
    review = Review(tuple(decisions.values()), notes, annotations)
    runs = united(replace(run, name=names.get(run.time, "")) for run in (*theirs.runs, *mine.runs))
    return Record(roots[0], encoding, tuple(corpora.values()), tuning, review, roots[1:], notation=notation, runs=runs)


def _subject(decision: Decision) -> object:
    """Return what two sides cannot decide differently. A bare rule is the same as the one edit that writes it."""
    edits = decision.proposed or decision.edits
    return decision.key if edits[1:] or any(edit.old for edit in edits) else decision.hypothesis


def _merged_annotations(*sides: Annotations) -> Annotations:
    marks, added = _merged(*(side.marks for side in sides)), _merged(*(side.added for side in sides))
    labels, trees = _merged(*(side.labels for side in sides)), _merged(*(side.trees for side in sides))
    if labels.keys() & trees.keys():
        raise _Contradiction
    kept, slots = _merged(*(dict.fromkeys(side.kept, True) for side in sides)), _merged(*(s.slots for s in sides))
    if not slots.keys() <= labels.keys():
        raise _Contradiction
    return Annotations(
        marks, labels, added, trees, frozenset(kept), slots, _merged(*(s.brackets for s in sides))
    ).tidied()


def _changed(base: T, mine: T, theirs: T) -> T:
    if base not in (mine, theirs) and mine != theirs:
        raise _Contradiction
    return theirs if mine == base else mine


def _merged(base: Mapping[Key, T], mine: Mapping[Key, T], theirs: Mapping[Key, T]) -> dict[Key, T]:
    values = {key: _changed(base.get(key), mine.get(key), theirs.get(key)) for key in {**theirs, **mine}}
    return {key: value for key, value in values.items() if value is not None}
