"""The rows of the Triage page, and the best repair for a group."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.ranking import Ranking
from workbench.grammar.sentences import Sentence
from workbench.gui.widgets.table import Cell, Column
from workbench.meaning.triage import Guess, SentenceGroup, Triage
from workbench.project.corpora import place_text

NO_LABEL = "Not for this grammar"
_COMPARED_ENTRIES = 100
_CONFIDENCE = "The chance that the guess is right"


def _verdict(group: SentenceGroup) -> Cell:
    if group.is_confirmed:
        return Cell(f"✓ {group.label}", "good")
    return Cell(group.label) if group.label else Cell(NO_LABEL, "muted")


def _confidence(each: SentenceGroup | Guess) -> Cell:
    return Cell("") if each.is_confirmed else Cell(f"{each.confidence:.2f}", bar=each.confidence)


def _subject(group: SentenceGroup) -> Cell:
    return Cell(", ".join(group.words)) if group.words else Cell(f"“{group.guesses[0].sentence}”", "muted")


GROUP_COLUMNS = [
    Column("Lines", lambda group: f"{len(group.guesses):,}", 4, True),
    Column("Probably", _verdict),
    Column("About", _subject, help="The words that set its sentences apart, or else the first of them"),
    Column("Sure", _confidence, 4, True, _CONFIDENCE),
]


def sentence_columns(file_names: Callable[[], dict[str, str]]) -> list[Column]:
    def text(guess: Guess) -> Cell:
        return Cell(f"{guess.sentence}    ⚠ {guess.remark}", "new") if guess.remark else Cell(str(guess.sentence))

    return [
        Column("Line", lambda guess: Cell(place_text(guess.sentence, file_names()), "muted"), 6, True),
        Column("Sentence", text),
        Column("Sure", _confidence, 4, True, _CONFIDENCE),
    ]


def shown_groups(
    triage: Triage, is_answered: Callable[[Guess], bool], has_left: Callable[[Guess], bool]
) -> list[SentenceGroup]:
    """List the open groups, then each sentence that has left one, then the confirmed groups.

    A sentence that `is_answered` since the triage was made stands nowhere.
    """
    groups, alone = list[SentenceGroup](), list[SentenceGroup]()
    for group in triage.groups:
        guesses = [guess for guess in group.guesses if not is_answered(guess)]
        left = [] if group.is_confirmed else list(filter(has_left, guesses))
        if stay := tuple(guess for guess in guesses if guess not in left):
            groups.append(replace(group, guesses=stay))
        alone += [SentenceGroup(group.label, copies, ()) for copies in _by_words(left)]
    groups.sort(key=lambda group: -len(group.guesses))
    return sorted([*groups, *alone], key=lambda group: group.is_confirmed)


def _by_words(guesses: list[Guess]) -> Iterator[tuple[Guess, ...]]:
    for tokens in dict.fromkeys(guess.sentence.tokens for guess in guesses):
        yield tuple(guess for guess in guesses if guess.sentence.tokens == tokens)


def best_repair(
    ranking: Ranking, sentences: Collection[Sentence], others: Collection[str]
) -> tuple[Hypothesis, int] | None:
    """Return the likely entry that is expected to repair most of some sentences, with how many it would.

    It is none for one of the `others` among the labels.
    """
    found = []
    for position in (at for at in ranking.entries()[:_COMPARED_ENTRIES] if at < ranking.first_unlikely):
        entry = ranking[position]
        if entry.lhs in others:
            continue
        if count := sum(each.defects == 1 and each.parse.sentence in sentences for each in ranking.instances(entry)):
            found.append((entry, count))
    return max(found, key=lambda pair: pair[0].gp * pair[1], default=None)
