"""From failed sentences to scored candidates."""

import contextlib
import heapq
import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from operator import attrgetter

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.proposals import goals_of
from workbench.acquisition.propose.edits.alignment import Aligner, Failure, Match
from workbench.acquisition.propose.edits.belonging import LEAST_GUESS, Guess, fit, weigh_meanings
from workbench.acquisition.propose.edits.combining import Candidate, Routes
from workbench.acquisition.propose.edits.doubts import note_doubts
from workbench.acquisition.propose.edits.kernels import GAP_COST, NEVER
from workbench.acquisition.propose.edits.lost_words import LostWords
from workbench.acquisition.propose.edits.meanings import Interpreter, Meaning, NewValue, is_loose
from workbench.acquisition.propose.edits.nodes import Line
from workbench.acquisition.propose.edits.pairs import WordPairs
from workbench.acquisition.propose.edits.phrasing import exact_parts
from workbench.acquisition.propose.edits.resuming import FinishedSearch, Result, Resumer
from workbench.acquisition.propose.edits.search import Route, Search
from workbench.acquisition.propose.edits.siblings import Siblings
from workbench.acquisition.propose.edits.strange_words import StrangeWords, strange_words_in
from workbench.acquisition.propose.edits.style import Style
from workbench.acquisition.propose.edits.whole_home import WholeHome
from workbench.acquisition.propose.edits.wildcards import WildcardEdges
from workbench.acquisition.rank.covering import Choice, Claim, cover
from workbench.execution.jit import Ints, ints
from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Progress, Steps
from workbench.grammar.rules import shown_name
from workbench.meaning.encoder import Encoder
from workbench.meaning.examples import labels_of
from workbench.meaning.mishearing import Misheard, Mishearings
from workbench.meaning.negation import negation_in
from workbench.meaning.triage import Triage, triage_steps
from workbench.parsing.compiled import ChartTooLarge
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse

_LONGEST = 40  # tokens
_MOST_SENTENCES = 2000  # that count as evidence
_FEW = 60  # failed sentences. Among more, each gets fewer alignments, and an unlikely meaning is not pursued
_ALIGNMENTS = {True: 16, False: 6}  # for one sentence, by whether they are few
_LEAST_CHANCE = {True: 0.0, False: 0.15}
_RIVAL_SHARE = 0.1  # of the best meaning's chance, that another must have
_PROPOSED_ALIGNMENTS = 6  # with other sentences' new templates
_WITH_SIBLINGS, _SEEDS = 80, 4  # entries, and candidates of each, that are tried in sibling rules


class Finder:
    """Finds the candidates for a corpus's failures. After `steps`, it has each sentence's `meanings` and `foreign`.

    Among many failures, it searches only for those that the changes since an `earlier` search concern.
    """

    def __init__(
        self, coverage: Coverage, encoder: Encoder | None = None, earlier: FinishedSearch | None = None
    ) -> None:
        self._coverage, self._encoder, self._earlier = coverage, encoder, earlier
        self.style = Style(coverage.parser.compiled, earlier.style if earlier else None)
        self._aligner = Aligner(self.style, coverage)
        self._edges, self._strange = WildcardEdges(self.style), StrangeWords(self.style)
        self._whole_home, self._lost = WholeHome(self.style), LostWords(self.style)
        self._results: dict[Failure, Result] = {}
        self._interpreter = Interpreter(self.style)
        self._numbers = defaultdict[str, list[int]](list)  # of each label's templates
        for number, line in enumerate(self.style.templates):
            self._numbers[line.rule.lhs].append(number)
        self._exact: dict[Failure, Ints] = {}
        self._are_few, self.log_odds = True, 0.0
        self.meanings: dict[Failure, list[Meaning]] = {}
        self.misheard: dict[Parse, Misheard] = {}
        self.guesses: dict[Failure, Guess] = {}
        self.foreign: dict[Failure, float] = {}
        self.triage: Triage | None = None

    def interpret(self, failures: Sequence[Parse]) -> Steps[None]:
        """Find what each sentence may mean, and with what chance."""
        distinct, find = _distinct(failures), Mishearings(self._coverage.parser).find
        self.misheard = {copies[0]: found for copies in with_pauses(distinct) if (found := find(copies[0]))}
        distinct = [copies for copies in distinct if copies[0] not in self.misheard]
        self._are_few = len(distinct) <= _FEW
        triage = self.triage = yield from triage_for(self._coverage, failures, self._encoder)
        if self._encoder and distinct:
            said = {token for copies in distinct for token in copies[0].tokens}
            words = sorted(word for word in said.union(*self.style.words_to_compare()) if word.isalpha())
            self.style.senses = dict(zip(words, (yield from self._encoder.vectors_steps(words)), strict=True))
        sentences = (copies[0].sentence for copies in with_pauses(distinct))
        guesses = {s: self._by_intent(triage.chances(s)) if triage and not s.must_fit else None for s in sentences}
        resumer = None if self._are_few else Resumer.of(self._earlier, self._aligner, self._encoder)
        if resumer:
            resumer.note_new(guesses)
        for done, copies in enumerate(distinct):
            yield Progress("Aligning sentences with patterns", done, len(distinct))
            guess = guesses[copies[0].sentence]
            with contextlib.suppress(ChartTooLarge):
                self._take(self._carried(resumer, copies, guess) or self._aligned(copies, guess), guess)
        self._keep_given_values()
        parsed = {parse.tokens for parse in self._coverage if parse.is_accepted and parse.sentence.is_evidence}
        self.foreign, self.log_odds = weigh_meanings(self.meanings, self.guesses, len(parsed))

    def _carried(self, resumer: Resumer | None, copies: Sequence[Parse], guess: Guess | None) -> Result | None:
        """Return a sentence's earlier result, if the same meanings are worth pursuing under the present guess."""
        if resumer is None or (result := resumer.result(copies, guess)) is None:
            return None
        weigh_meanings({result.failure: result.meanings}, {result.failure: guess} if guess else {}, 0)
        return result if self._worth_pursuing(result.meanings) == result.pursued else None

    def _aligned(self, copies: Sequence[Parse], guess: Guess | None) -> Result:
        failure = Failure(self._aligner, copies)
        meanings = self._meanings_of(failure, guess or {})
        return Result(failure, [each for each in meanings if not (guess and self._negates(failure, each))], guess)

    def _take(self, result: Result, guess: Guess | None) -> None:
        self._results[result.failure], self.meanings[result.failure] = result, list(result.meanings)
        if guess:
            self.guesses[result.failure] = guess

    @property
    def searched(self) -> FinishedSearch | None:
        """What a later search can resume, once the candidates are found. A search among few is simply repeated."""
        return None if self._are_few else FinishedSearch(self.style, self._encoder, list(self._results.values()))

    def _negates(self, failure: Failure, meaning: Meaning) -> bool:
        """Whether a sentence has a negation that is neither the intent's own nor in a slot."""
        in_slots = meaning.in_slots
        rest = self.style.grammar.matching.text([each for at, each in enumerate(failure.tokens) if at not in in_slots])
        return bool(negation_in(rest, self.style.guide.language(), self.style.vocabulary[meaning.intent]))

    def _keep_given_values(self) -> None:
        """Words that the user has made a value of one slot become no value of another."""

        def said(failure: Failure, value: NewValue) -> tuple[str, ...]:
            return failure.tokens[value.gap.first : value.gap.last]

        values = [(failure, each.value) for failure, own in self.meanings.items() for each in own if each.value]
        given = {said(failure, value) for failure, value in values if failure.is_given(value.category)}
        for failure, own in self.meanings.items() if given else ():
            own[:] = [
                m
                for m in own
                if not m.value or failure.is_given(m.value.category) or said(failure, m.value) not in given
            ]

    def _by_intent(self, chances: Guess) -> Guess:
        """Pass each label's chance on to the intents under it. Templates of the start symbol get the best label's."""
        best = max(chance for label, chance in chances.items() if label)
        return {intent: chances.get(label, best) for intent, label in self.style.top_labels.items()}

    def _meanings_of(self, failure: Failure, guess: Guess) -> list[Meaning]:
        """Align a sentence with the nearest template of each of the nearest labels, and with the nearest of all."""
        interpreter, said = self._interpreter, {*map(self._interpreter.term, failure.spans), *self.style.wild_terms}
        least = 0.0 if self._are_few else LEAST_GUESS
        labels = [each for each in failure.labels if guess.get(shown_name(each), 1) >= least]
        labels = [each for each in labels if len(interpreter.missing(failure, each, said)) < 2]
        numbers = ints([number for label in labels for number in self._numbers.get(label, ())])
        match = failure.match(self._aligner.templates[numbers], self._aligner.part_numbers)
        self._exact[failure] = match.exact(self._aligner.part_numbers)
        bare = (
            interpreter.without_template(failure, label)
            for label in labels
            if self._numbers.keys().isdisjoint(failure.labels)
        )
        found, by_label, size = list(filter(None, bare)), Counter[str](), _ALIGNMENTS[self._are_few]
        for rank, at in enumerate(np.argsort(match.costs, kind="stable")[: 12 * size].tolist()):
            line = self.style.templates[numbers[at]]
            if len(by_label) >= size or match.costs[at] >= NEVER:
                break
            if rank < size or line.rule.lhs not in by_label:
                by_label[line.rule.lhs] += 1
                alignment = match.alignment(at, line)
                found += interpreter.meanings(failure, alignment) if alignment else ()
        if self.style.guide.infers_slots:
            note_doubts(self.style, failure, found)
        preferred = [each for each in found if not each.value and self.style.guide.is_preferred(each.label)]
        return preferred if preferred and failure.parse.sentence.must_fit else found

    def obstacle(self, failure: Failure) -> str:
        """Say why a sentence may have got no edit."""
        can_use, labels = self.style.guide.can_use, failure.labels
        usable = (span for span in failure.spans if any(can_use(label, span[0]) for label in labels))
        said = set(map(self._interpreter.term, usable)) | self.style.wild_terms
        lacking = [self._interpreter.wanted(failure, label) - said for label in failure.labels]
        if not all(lacking) or not lacking:
            return "no small change to the templates would make it match"
        slots = sorted({" and ".join(sorted(term[1:-1] for term in each)) for each in lacking}, key=len)[:3]
        return f"its intent needs a value for {' or '.join(slots)}, and no list has one that the sentence says"

    def candidates(self, *, bundles: bool = True) -> Steps[list[Candidate]]:
        """Find the candidates for the sentences that were interpreted."""
        searches = yield from self._search()
        routes, results = Routes(self.style), self._results.values()
        self._edges.note(route for result in results for route in result.own)
        self._strange.note(route for result in with_pauses(results) for route in result.own)
        proposed = self._proposed(siblings := Siblings(self.style, routes, self._whole_home.is_written_by))
        yield from self._align_with_proposed(searches, proposed)
        for route in (route for result in with_pauses(results) for route in result.own):
            routes.add(self._edges.settled(route))
        for result in with_pauses(results):
            if result.is_carried:
                result.through = self._weighed_anew(r for r in result.through if r.changes[0].line in proposed)
            for route in result.through:
                routes.add(route, is_candidate=False)
        yield Progress("Combining edits")
        return self._combined(routes, siblings, bundles)

    def doubt(self, route: Route) -> str:
        """Say why the words that a route writes may do something else than the sentence asks for, if they may."""
        return self.misreading(route) or self._edges.doubt(route)

    def misreading(self, route: Route) -> str:
        """Say why a route's sentence may well mean something else, if it may."""
        return self._whole_home.doubt(route) or self._lost.doubt(route) or self._strange.doubt(route)

    def _search(self) -> Steps[dict[Failure, list[Search]]]:
        """Give each result its own routes. Returns the searches for the sentences that were not carried over."""
        pairs, searches = WordPairs(self.style, (each.terms for each in self.meanings)), dict[Failure, list[Search]]()
        for done, (failure, result) in enumerate(self._results.items()):
            yield Progress("Looking for edits", done, len(self.meanings))
            if result.is_carried:
                result.own = self._weighed_anew(result.own)
            else:
                result.pursued = self._worth_pursuing(self.meanings[failure])
                searches[failure] = self._searches(failure, result.pursued, pairs)
                for meaning in result.pursued if self.style.guide.is_strict else ():
                    meaning.strange_words = strange_words_in(self.style, failure, meaning)
                result.own = list(self._routes(searches[failure]))
        return searches

    def _proposed(self, siblings: Siblings) -> dict[Line, tuple[Route, bool]]:
        """Collect the new templates, each with a route to it, and whether it may be widened for other sentences."""
        proposed, score = dict[Line, tuple[Route, bool]](), attrgetter("score")
        for own in (result.own for result in with_pauses(self._results.values())):
            new = (each for each in own if each.changes[0].is_whole and each.changes[0].line.rule.lhs == each.label)
            for rank, route in enumerate(sorted(new, key=score, reverse=True)):
                line, is_seed = route.changes[0].line, rank == 0 or route.changes[0].kind == "order"
                proposed[line] = route, is_seed or (line in proposed and proposed[line][1])
            for route in heapq.nlargest(1 + self._are_few, (r for r in own if r.changes[0].kind == "copy"), key=score):
                for change in siblings.copies(route.changes[0].line).values():
                    proposed.setdefault(change.line, (route._replace(changes=(change,)), False))
        return proposed

    def _combined(self, routes: Routes, siblings: Siblings, bundles: bool) -> list[Candidate]:
        found = {
            frozenset(each.changes): each
            for each in (*routes.families(self.misreading), *routes.singles())
            if each.repairs
        }
        candidates = list(found.values())
        for choice in select(candidates)[:_WITH_SIBLINGS]:
            for seed in [choice, *choice.variants][: _SEEDS * (1 + self._are_few)]:
                found |= {frozenset(each.changes): each for each in siblings.of(candidates[seed.candidate])}
        candidates = list(found.values())
        entries = ((candidates[each.candidate], each.score) for each in (select(candidates) if bundles else ()))
        plain = [pair for pair in entries if not any(map(self.doubt, pair[0].repairs.values()))]
        return [*candidates, *routes.bundles(plain)]

    def _weighed_anew(self, routes: Iterable[Route]) -> list[Route]:
        still_meant = (route for route in routes if route.meaning in self.meanings[route.failure])
        return [route._replace(chance=route.meaning.chance) for route in still_meant]

    def _worth_pursuing(self, meanings: Sequence[Meaning]) -> list[Meaning]:
        least = max(_LEAST_CHANCE[self._are_few], _RIVAL_SHARE * max((each.chance for each in meanings), default=0))
        return [each for each in meanings if each.chance >= least and not (each.value and each.value.rule is None)]

    def _searches(self, failure: Failure, meanings: Sequence[Meaning], pairs: WordPairs) -> list[Search]:
        """Make a search for each of a sentence's meanings."""
        if not meanings:
            return []
        exact, searches = exact_parts(self._aligner.parts, self._exact[failure].tolist()), dict[object, Search]()
        best = max(fit(meaning) for meaning in meanings)
        for meaning in meanings:
            key = meaning.label, frozenset(meaning.slots), meaning.value
            if key not in searches:
                searches[key] = Search(self.style, pairs, failure, exact, meaning)
            if meaning.alignment:
                searches[key].alignments.append((meaning.alignment, best - fit(meaning)))
        return list(searches.values())

    def _routes(self, searches: Sequence[Search]) -> Iterator[Route]:
        """Where one small change to the nearest template does, a new line is only a last rival."""
        aligned = [
            (search, alignment, {"misfit": misfit, "loose_wildcard": is_loose(search.failure, alignment)})
            for search in searches
            for alignment, misfit in search.alignments
        ]
        in_place = [[route for route in search.in_place(a, context) if route.changes] for search, a, context in aligned]
        yield from itertools.chain(*in_place)
        is_needless = any(map(_is_small, itertools.chain(*in_place))) and self.style.has_patterns
        for (search, alignment, context), own in zip(aligned, in_place, strict=True):
            is_far = alignment.gaps[1:] or not any(route.changes[0].line.old for route in own)
            if alignment.is_reordered or (is_far and not is_needless):
                yield from search.copies(alignment, context)
        count = self._are_few if is_needless else 1 + 2 * self._are_few
        for search in heapq.nlargest(count, searches, key=attrgetter("meaning.chance")):
            yield from search.new_templates({"needless_line": is_needless})

    def _align_with_proposed(
        self, searches: dict[Failure, list[Search]], proposed: dict[Line, tuple[Route, bool]]
    ) -> Steps[None]:
        """Find which sentences the new templates repair, and how the best of them could be widened for others."""
        by_label = defaultdict[str, list[Line]](list)
        labels = {search.meaning.label for own in searches.values() for search in own}
        for line in (line for line in proposed if line.rule.lhs in labels):
            by_label[line.rule.lhs].append(line)
        numbers = {label: self._aligner.numbering.numbers(line.side for line in own) for label, own in by_label.items()}
        for done, (failure, own) in enumerate(searches.items()):
            yield Progress("Aligning sentences with new patterns", done, len(searches))
            best = {
                each.meaning.label: each
                for each in sorted(own, key=attrgetter("meaning.chance"))
                if not each.meaning.value
            }
            for label, search in best.items():
                if label in numbers:
                    match = failure.match(numbers[label], ints([]))
                    self._results[failure].through += self._through(search, match, by_label[label], proposed)

    def _through(
        self, search: Search, match: Match, lines: Sequence[Line], proposed: dict[Line, tuple[Route, bool]]
    ) -> Iterator[Route]:
        left, costs = _PROPOSED_ALIGNMENTS, match.costs.tolist()
        least = min(costs)
        for at in np.argsort(match.costs, kind="stable").tolist():
            origin, is_seed = proposed[lines[at]]
            may_be_exact = costs[at] < least + GAP_COST
            if not may_be_exact and not left:
                return
            alignment = match.alignment(at, lines[at]) if may_be_exact or is_seed else None
            if alignment and (not alignment.gaps or (is_seed and left)):
                left -= bool(alignment.gaps)
                yield from search.through(origin, alignment)


def triage_for(coverage: Coverage, failures: Sequence[Parse], encoder: Encoder | None) -> Steps[Triage | None]:
    """Return the triage, if some failure needs a guess at its label."""
    has_guesses = labels_of(coverage.parser) and not all(each.sentence.must_fit for each in failures)
    return (yield from triage_steps(coverage, encoder=encoder)) if has_guesses else None


def _is_small(route: Route) -> bool:
    signals = defaultdict(float, route.signals)
    is_nearest = not (route.changes[1:] or signals["misfit"] or signals["loose_wildcard"])
    is_nearest &= route.changes[0].line.rule.lhs == route.label
    return is_nearest and max(signals["words"] + signals["other_parts"], signals["lost_parts"]) <= 1


def select(
    candidates: Sequence[Candidate],
    check: Callable[[int], Collection[Failure]] | None = None,
) -> list[Choice[int, Failure]]:
    """Cover the sentences with candidates, which are known by their places."""
    claims = {
        number: Claim(each.score, {failure: route.chance for failure, route in each.repairs.items()})
        for number, each in enumerate(candidates)
    }
    return cover(claims, constants.SENTENCES, check)


def _distinct(failures: Iterable[Parse]) -> list[list[Parse]]:
    """Group equal sentences. Of very many, those with most copies are kept, and then the shortest."""
    groups: dict[object, list[Parse]] = {}
    for parse in failures:
        if 0 < len(parse.tokens) <= _LONGEST:
            groups.setdefault((parse.tokens, repr(parse.sentence.slots), *goals_of(parse)), []).append(parse)
    found = list(groups.values())
    if len(found) > _MOST_SENTENCES:
        found = heapq.nsmallest(_MOST_SENTENCES, found, key=lambda group: (-len(group), len(group[0].tokens)))
    return found
