"""Asking what sentences should parse as. The likeliest labels come first."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from workbench.figures.style import shortened
from workbench.grammar.sentences import Sentence
from workbench.gui.picker import pick
from workbench.gui.session import Session
from workbench.parsing.parser import Parse

_LONGEST_SENTENCE = 300
_TAKE_OFF = "(Take my label off)"


def pick_label(parent: QWidget, session: Session, parse: Parse, can_take_off: bool = False) -> str | None:
    """Return the chosen label, an empty text for taking the label off, or None if the user cancels."""
    own = filter(None, (parse.sentence.label, parse.winner, *parse.labels))
    labels = list(dict.fromkeys([*own, *_likeliest(session, [parse.sentence]), *[_TAKE_OFF] * can_take_off]))
    chosen = _pick(parent, session, [parse.sentence], labels)
    return "" if chosen == _TAKE_OFF else chosen


def pick_among_labels(
    parent: QWidget, session: Session, sentences: Sequence[Sentence], guess: str | None
) -> str | None:
    """Ask for the label of some sentences. The one that they were taken for comes first."""
    labels = list(dict.fromkeys(filter(None, [guess, *_likeliest(session, sentences)])))
    return _pick(parent, session, sentences, labels)


def _likeliest(session: Session, sentences: Sequence[Sentence]) -> list[str]:
    guessed = session.triage.likeliest(sentences) if session.triage else []
    return list(
        dict.fromkeys([*guessed, *(session.coverage.parser.gold_matcher.possible_labels if session.coverage else ())])
    )


def _pick(parent: QWidget, session: Session, sentences: Sequence[Sentence], labels: list[str]) -> str | None:
    what = (
        f"these {len(sentences):,} lines" if sentences[1:] else f"“{shortened(str(sentences[0]), _LONGEST_SENTENCE)}”"
    )
    has_slots = session.coverage and session.coverage.parser.grammar.matching.has_slots
    index = pick(parent, "Intent" if has_slots else "Label", f"What should {what} parse as?", labels)
    return None if index is None else labels[index]
