"""The triage of a corpus's failures: the label that each probably means, or none, with like sentences in groups."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from workbench.execution.jit import Floats, Ints, ints
from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.sentences import Sentence
from workbench.meaning.encoder import Encoder
from workbench.meaning.examples import Example, examples_in, labels_of, text_of
from workbench.meaning.grouping import SharedWords, clusters
from workbench.meaning.guessing import Guesser
from workbench.meaning.letters import words_in
from workbench.meaning.mishearing import Mishearings
from workbench.meaning.negation import negation_in
from workbench.notations.registry import notation_of
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.problems import counted, refusal

_LOST_COMMAND = 3.0  # how many times worse it is to set a command aside than to give other talk a label
_SURE = 0.7  # the confidence from which sentences can be answered together, however unlike
_NAMING = 0.2  # the factor on the odds of having no label, for a sentence that names one of the user's devices
_MISHEARD = 0.8  # the chance that a sentence means what it would with a misheard word put right
_NEAR = {"letters": 0.25, "encoder": 0.4}  # the cosine from which two sentences are alike


@dataclass(frozen=True)
class Guess:
    """A failed sentence's `label`, which is None if it belongs to none, and the chance that this is right.

    It `is_confirmed` if it has a binding label. `group` is a place in `Triage.groups`. `remark` tells of a word
    that was probably misheard, or a negation.
    """

    sentence: Sentence
    label: str | None
    confidence: float
    is_confirmed: bool
    group: int
    remark: str = ""


@dataclass(frozen=True)
class SentenceGroup:
    """Like sentences with one verdict, the surest first. `words` are those that set them apart, if any do."""

    label: str | None
    guesses: tuple[Guess, ...]
    words: tuple[str, ...]

    @property
    def lines(self) -> tuple[int, ...]:
        return tuple(sorted(guess.sentence.line for guess in self.guesses))

    @property
    def confidence(self) -> float:
        """The share of its sentences for which the verdict is expected to be right."""
        return sum(guess.confidence for guess in self.guesses) / len(self.guesses)

    @property
    def is_confirmed(self) -> bool:
        return self.guesses[0].is_confirmed


class Triage:
    """`sentences` has a guess for each failure, in the corpus's order. `groups` has the largest first.

    `labels` are those that it chose among. `set_aside` counts the failing sentences that are bad or ignored.
    """

    def __init__(
        self,
        coverage: Coverage,
        guesser: Guesser,
        rows: dict[Sentence, int],
        chances: Floats,
        remarks: dict[int, str],
    ) -> None:
        self.coverage, self.labels = coverage, tuple(guesser.labels)
        self._guesser, self._rows, self._chances = guesser, rows, chances
        self._remarks = remarks
        self.set_aside = len(_set_aside(coverage))

    def __repr__(self) -> str:
        return f"<Triage: {self}>"

    def __str__(self) -> str:
        labelled = sum(guess.label is not None for guess in self.sentences)
        failing, groups = counted(len(self.sentences), "failing sentence"), counted(len(self.groups), "group")
        return f"{failing} in {groups}: {labelled:,} with a label, {len(self.sentences) - labelled:,} without"

    def chances(self, sentence: Sentence) -> dict[str | None, float]:
        """Return the chance of each label, and of None, the likeliest first. It is empty for a sentence that parses."""
        if (row := self._rows.get(sentence)) is None:
            return {}
        pairs = zip([*self.labels, None], self._chances[row].tolist(), strict=True)
        return dict(sorted(pairs, key=lambda pair: -pair[1]))

    def likeliest(self, sentences: Sequence[Sentence]) -> list[str]:
        """List all labels, those first that some sentences most likely have."""
        totals = self._chances[[self._rows[each] for each in sentences if each in self._rows], :-1].sum(0)
        if others := [text_of(each, self.coverage.parser.grammar) for each in sentences if each not in self._rows]:
            totals += self._guesser.scores(others).sum(0)
        return [self.labels[at] for at in np.argsort(-totals, kind="stable").tolist()]

    @cached_property
    def sentences(self) -> tuple[Guess, ...]:
        by_sentence = {guess.sentence: guess for group in self.groups for guess in group.guesses}
        return tuple(by_sentence[parse.sentence] for parse in self.coverage.failures)

    @cached_property
    def groups(self) -> tuple[SentenceGroup, ...]:
        copies, by_verdict = defaultdict[int, list[Sentence]](list), defaultdict[tuple[int, bool], list[int]](list)
        for parse in self.coverage.failures:
            copies[self._rows[parse.sentence]].append(parse.sentence)
        columns = verdicts(self._chances).tolist()
        for row, sentences in copies.items():
            by_verdict[columns[row], _is_confirmed(sentences[0])].append(row)
        found = [(key, rows) for key, own in by_verdict.items() for rows in self._split(own, *key) if rows]
        found.sort(key=lambda pair: -sum(len(copies[row]) for row in pair[1]))
        names, groups = SharedWords(self._guesser.texts), list[SentenceGroup]()
        for number, ((column, is_confirmed), rows) in enumerate(found):
            label, chances = self.labels[column] if column >= 0 else None, self._chances[:, column]
            ranked = sorted(rows, key=lambda row: -chances[row])
            remarks = {row: self._remarks.get(row, "") for row in rows}
            guesses = (
                Guess(each, label, float(chances[row]), is_confirmed, number, remarks[row])
                for row in ranked
                for each in copies[row]
            )
            groups.append(SentenceGroup(label, tuple(guesses), names.of(rows)))
        return tuple(groups)

    def _split(self, rows: list[int], column: int, is_confirmed: bool) -> Iterator[list[int]]:
        """Share out the sentences with one verdict. A doubtful one stands only with sentences that are like it.

        Those without a label go by their subjects, however sure.
        """
        sure = {row for row in rows if self._chances[row, column] >= _SURE}
        if is_confirmed or column >= 0:
            yield [row for row in rows if row in sure]
            rows = [row for row in rows if row not in sure]
        name = min(self._guesser.vectors)  # the encoder's, if there is one
        found, left = clusters(self._guesser.vectors[name][rows], _NEAR[name])
        yield from ([rows[at] for at in members] for members in found)
        yield [rows[at] for at in left if rows[at] in sure]
        yield from ([rows[at]] for at in left if rows[at] not in sure)


# The ranking asks for the triage that the window has just made.
_in_use = WeakValueDictionary[tuple[Coverage, Encoder | None], Triage]()
# A new test often leaves the examples and the failures as they were.
_guessers = WeakValueDictionary[tuple[tuple[Example, ...], tuple[str, ...], Encoder | None], Guesser]()


def verdicts(chances: Floats) -> Ints:
    """Return the column of each row's verdict. -1 is that for no label."""
    return ints(np.where(chances[:, -1] >= _LOST_COMMAND * chances[:, :-1].max(1), -1, chances[:, :-1].argmax(1)))


def triage(coverage: Coverage, *, encoder: Encoder | None = None) -> Triage:
    """Guess the label of each failing sentence. Raises InputError if the grammar has no labels to choose among.

    Binding labels count as answers, and so do the failing sentences that are bad or ignored: they have no label.
    """
    return finish(triage_steps(coverage, encoder=encoder))


def triage_steps(coverage: Coverage, *, encoder: Encoder | None = None) -> Steps[Triage]:
    """`triage`, as steps."""
    if (known := _in_use.get(key := (coverage, encoder))) is None:
        known = _in_use[key] = yield from _triage_steps(coverage, encoder)
    return known


def _triage_steps(coverage: Coverage, encoder: Encoder | None) -> Steps[Triage]:
    grammar = coverage.parser.grammar
    if not labels_of(coverage.parser):
        cause = f"triage needs labels: two or more categories that can each be all of {grammar.start}"
        raise refusal(grammar.source, cause, grammar.start_line or 1)
    yield Progress("Collecting the labels' examples")
    numbers, rows = dict[tuple[str, bool, str | None], int](), dict[Sentence, int]()
    for sentence in (*(parse.sentence for parse in coverage.failures), *_set_aside(coverage)):
        is_answered = _is_confirmed(sentence) or not sentence.is_evidence
        key = text_of(sentence, grammar), is_answered, sentence.label if is_answered and sentence.is_evidence else None
        rows[sentence] = numbers.setdefault(key, len(numbers))
    examples, texts = tuple(examples_in(coverage)), tuple(text for text, _, _ in numbers)
    guesser = yield from _guesser(examples, texts or ("",), encoder if numbers else None)
    answers = {row: label for (_, is_answered, label), row in numbers.items() if is_answered}
    chances, find = guesser.chances(answers), Mishearings(coverage.parser).find
    naming = _naming(guesser.texts, notation_of(grammar).guide(grammar).own_names())
    chances[naming, -1] *= _NAMING
    chances /= chances.sum(1, keepdims=True)
    distinct = {rows[parse.sentence]: parse for parse in coverage.failures}
    misheard = {row: found for row, parse in with_pauses(distinct.items()) if (found := find(parse))}
    for row, found in misheard.items():
        if row not in answers and (label := found.parse.winner) in guesser.labels:
            chances[row] *= 1 - _MISHEARD
            chances[row, guesser.labels.index(str(label))] += _MISHEARD
    negated = _negated(distinct, chances, guesser.labels, examples, coverage)
    for row in negated.keys() - answers.keys():
        chances[row] *= 1 - _MISHEARD
        chances[row, -1] += _MISHEARD
    remarks = {row: f"“{word}” may turn it round" for row, word in negated.items()}
    return Triage(coverage, guesser, rows, chances, remarks | {row: str(each) for row, each in misheard.items()})


def _guesser(examples: tuple[Example, ...], texts: tuple[str, ...], encoder: Encoder | None) -> Steps[Guesser]:
    if (guesser := _guessers.get(key := (examples, texts, encoder))) is None:
        guesser = Guesser(examples, texts)
        yield from guesser.steps(encoder)
        _guessers[key] = guesser
    return guesser


def _naming(texts: Sequence[str], names: Iterable[str]) -> list[int]:
    """List the texts that have one of some names."""
    phrases = {tuple(words_in(name)) for name in names}
    sizes = {len(phrase) for phrase in phrases} - {0}
    runs = ((tuple(words[at : at + n]) for n in sizes for at in range(len(words))) for words in map(words_in, texts))
    return [row for row, own in enumerate(runs) if not phrases.isdisjoint(own)] if sizes else []


def _negated(
    failures: Mapping[int, Parse],
    chances: Floats,
    labels: Sequence[str],
    examples: Sequence[Example],
    coverage: Coverage,
) -> dict[int, str]:
    """Find the sentences with a negation that no example of their likeliest label has."""
    grammar, found = coverage.parser.grammar, dict[int, str]()
    language = notation_of(grammar).guide(grammar).language()
    for row, parse in failures.items():
        if negation_in(str(parse.sentence), language):
            label = labels[int(chances[row, :-1].argmax())]
            usual = {
                word for each in examples if each.label == label and each.weight == 1 for word in each.text.split()
            }
            found |= {row: word} if (word := negation_in(str(parse.sentence), language, usual)) else {}
    return found


def _set_aside(coverage: Coverage) -> list[Sentence]:
    return [parse.sentence for parse in coverage if not (parse.parsed or parse.sentence.is_evidence)]


def _is_confirmed(sentence: Sentence) -> bool:
    return sentence.must_fit and sentence.label is not None
