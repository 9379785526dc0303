"""Carrying the search for edits over from one list to the next, for the sentences that a change does not concern.

Their routes keep the scores that they had. Those rest on counts over the whole grammar, which one edit hardly moves.
"""

import copy
import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from workbench.acquisition.propose.edits.alignment import Aligner, Failure
from workbench.acquisition.propose.edits.belonging import LEAST_GUESS, Guess
from workbench.acquisition.propose.edits.difference import Difference, difference
from workbench.acquisition.propose.edits.meanings import Meaning
from workbench.acquisition.propose.edits.nodes import Line
from workbench.acquisition.propose.edits.search import Route
from workbench.acquisition.propose.edits.style import Style
from workbench.execution.pauses import with_pauses
from workbench.grammar.rules import Rule, Word, shown_name
from workbench.grammar.sentences import Sentence
from workbench.meaning.encoder import Encoder
from workbench.parsing.parser import Parse
from workbench.parsing.reparsing import asks_the_same

_CONCERNED = 0.05  # the chance of meaning an intent, from which a change to it concerns a sentence
_RARITY_STEP = 0.1  # the change in a word's rarity from which it concerns the sentences that have it


@dataclass
class Result:
    """The search for one sentence. Its `meanings` were found under the labels that the `guess` allowed.

    The `pursued` ones led to its `own` routes, and to those `through` templates that other sentences propose.
    """

    failure: Failure
    meanings: Sequence[Meaning]
    guess: Guess | None
    is_carried: bool = False
    pursued: Sequence[Meaning] = ()
    own: Sequence[Route] = ()
    through: list[Route] = field(default_factory=list)


class FinishedSearch(NamedTuple):
    """What the next search can resume."""

    style: Style
    encoder: Encoder | None
    results: Sequence[Result]


class Resumer:
    """Hands out an earlier search's results, in the terms of a new style."""

    def __init__(self, earlier: FinishedSearch, aligner: Aligner, change: Difference) -> None:
        self._aligner = aligner
        self._results = {result.failure.parse.sentence: result for result in earlier.results}
        self._lines = _adopt_lines(aligner.style, earlier.style, change.changed)
        self._intents = {shown_name(label) for label in change.above & aligner.style.labels}
        # A category that gains a word may become the way to write it in any intent, and one that loses it no longer is.
        inner = change.changed - aligner.style.labels
        self._changed_words = _words_of(aligner.style, inner) ^ _words_of(earlier.style, inner)
        now, before = aligner.style.rarity, earlier.style.rarity
        self._changed_words |= {w for w in {*now, *before} if abs(now.get(w, -1) - before.get(w, -1)) > _RARITY_STEP}

    @staticmethod
    def of(earlier: FinishedSearch | None, aligner: Aligner, encoder: Encoder | None) -> "Resumer | None":
        """Returns None if any sentence's search may have changed."""
        style = aligner.style
        if not (earlier and earlier.encoder is encoder and style.hidden == earlier.style.hidden):
            return None
        change = difference(earlier.style.grammar, style.grammar)
        if change is None or (style.labels, style.slots) != (earlier.style.labels, earlier.style.slots):
            return None
        return Resumer(earlier, aligner, change)

    def note_new(self, guesses: Mapping[Sentence, Guess | None]) -> None:
        """A sentence that is new, or newly labelled, may propose a template for the others of its intent."""
        top_labels = self._aligner.style.top_labels
        for sentence, guess in guesses.items():
            if self._earlier(sentence) is None:
                likeliest = max(guess, key=guess.__getitem__) if guess else sentence.label
                self._intents |= {intent for intent, label in top_labels.items() if likeliest in (intent, label)}

    def _earlier(self, sentence: Sentence) -> Result | None:
        result = self._results.get(sentence)
        return result if result and asks_the_same(result.failure.parse.sentence, sentence) else None

    def result(self, copies: Sequence[Parse], guess: Guess | None) -> Result | None:
        """Return a sentence's result, unless it must be searched again. Its routes still have their old chances."""
        sentence = copies[0].sentence
        # What a sentence's own slots demand depends on more than the rules.
        if sentence.slots is not None or (old := self._earlier(sentence)) is None or self._is_concerned(old, guess):
            return None
        failure, meanings = old.failure.moved(self._aligner, copies), self._bare(old.meanings)
        own, through = (self._moved(routes, failure, meanings) for routes in (old.own, old.through))
        if len(own) < len(old.own):
            return None
        pursued = [meanings[each] for each in old.pursued]
        return Result(failure, list(meanings.values()), old.guess, True, pursued, own, through)

    def _is_concerned(self, old: Result, guess: Guess | None) -> bool:
        has_lost_a_label = any(each.alignment and not self._aligner.style.lines[each.label] for each in old.meanings)
        if has_lost_a_label or not self._changed_words.isdisjoint(old.failure.tokens):
            return True
        intents = self._intents.intersection(map(shown_name, old.failure.labels))
        if guess is None or old.guess is None:
            return bool(intents) or guess is not old.guess
        if any(chance >= _CONCERNED and old.guess.get(name, 1.0) < LEAST_GUESS for name, chance in guess.items()):
            return True
        meant = {each.intent for each in old.meanings if each.chance >= _CONCERNED}
        return any(name in meant or guess.get(name, 1.0) >= _CONCERNED for name in intents)

    def _bare(self, meanings: Iterable[Meaning]) -> dict[Meaning, Meaning]:
        """Copy some meanings without the old grammar's rules, any of which would keep all its files in memory.

        Their keys become numbers, and their alignments only show that there was one: any line of the label stands in.
        """
        keys, found, lines = dict[Hashable, int](), dict[Meaning, Meaning](), self._aligner.style.lines
        for each in meanings:
            new = found[each] = copy.copy(each)
            new.key, new.openings = keys.setdefault(each.key, len(keys)), ()
            if each.alignment:
                new.alignment = each.alignment._replace(template=(line := lines[each.label][0]), gaps=[])
                if value := each.value:
                    rule = value.rule and Rule(value.rule.lhs, value.rule.rhs)
                    new.value = value._replace(gap=value.gap._replace(line=line), rule=rule)
        return found

    def _moved(self, routes: Iterable[Route], failure: Failure, meanings: Mapping[Meaning, Meaning]) -> list[Route]:
        """Leave out the routes through a line that has changed."""
        lines = self._lines
        return [
            route._replace(
                failure=failure,
                changes=tuple(change._replace(line=lines[change.line]) for change in route.changes),
                meaning=meanings[route.meaning],
            )
            for route in routes
            if all(change.line in lines for change in route.changes)
        ]


def _adopt_lines(style: Style, earlier: Style, changed: Set[str]) -> dict[Line, Line]:
    """Give a style an earlier one's proposed lines, outside some categories. Returns its line for each earlier one."""
    names = (name for name in style.lines if name not in changed)
    pairs = (zip(earlier.lines.get(name, ()), style.lines[name], strict=True) for name in names)
    lines = dict(itertools.chain.from_iterable(pairs))
    rules = {id(old.rule): new.rule for old, new in lines.items()}
    for key, line in with_pauses(earlier.proposed_lines.items()):
        is_placed = line.rule.origin is not None  # a rule that the notation made has a place in the old text
        if line.rule.lhs not in changed and not is_placed and (not line.beside or id(line.beside) in rules):
            old, beside = (each and rules[id(each)] for each in (line.old, line.beside))
            lines[line] = style.proposed_lines[key] = Line(line.rule, line.side, old, beside)
    return lines


def _words_of(style: Style, categories: Iterable[str]) -> set[str]:
    rules = (rule for name in categories for rule in style.grammar.rules_for(name))
    return {symbol.text for rule in rules for symbol in rule.symbols() if isinstance(symbol, Word)}
