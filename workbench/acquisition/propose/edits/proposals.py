"""The proposer of edits: new alternatives, optional parts, skip words, values, and new templates of any length."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from workbench.acquisition import constants
from workbench.acquisition.graphs.explanations import Explanation, ListedProposals, Weighed
from workbench.acquisition.graphs.proposals import Family, Proposal, label_rules, no_hypotheses
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.propose.edits.alignment import Failure
from workbench.acquisition.propose.edits.changes import edits_of
from workbench.acquisition.propose.edits.checking import tried
from workbench.acquisition.propose.edits.combining import Candidate
from workbench.acquisition.propose.edits.finding import Finder, select
from workbench.acquisition.propose.edits.keeping import Basis, Findings, basis_after
from workbench.acquisition.propose.edits.likeness import LIKE, shared_stem
from workbench.acquisition.propose.edits.meanings import Meaning
from workbench.acquisition.propose.edits.remarks import are_alike, kind_of, remark, spread_warning, test_warning
from workbench.acquisition.propose.edits.style import Style, has_templates
from workbench.acquisition.propose.rules.proposals import RuleProposals
from workbench.acquisition.trials import tree_with
from workbench.execution.steps import Progress, Steps
from workbench.files.names import last_parts, short_names
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.patterns import merged
from workbench.grammar.rules import Rule, Word, shown_name
from workbench.grammar.sentences import Sentence
from workbench.meaning.encoder import Encoder
from workbench.notations.registry import notation_of
from workbench.notations.repairs import Drafted
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.problems import Problem

_MOST_ENTRIES = 60  # that are written and tried. The others come when some of these are accepted
_VARIANTS = 60  # in all: each entry gets its share of them, the first entries most
_MOST_VARIANTS = 12  # of one entry
_UNFORESEEN = 0.25  # the chance of a sentence that an edit repairs, though no alignment showed it
_MISREAD = 0.5  # what is left of a chance where the words may as well mean something else
_CHANGES_TESTS = -10.0  # added to the log weight of an edit that does
_LIKELY, _LEAST_STYLE = 0.5, 0.01
_LEAST_NAME = 0.1  # the chance from which a sentence's likeliest meaning, a new name, is worth a warning
_RIVAL_SHARE = 0.5  # of an entry's chance, from which another intent is named


class _Offer(NamedTuple):
    candidate: Candidate
    drafted: Drafted


class EditProposals(ListedProposals):
    """The next list may keep its `findings`, if their `basis` still holds."""

    def __init__(self, findings: Findings, basis: Basis, plain: float) -> None:
        hypotheses, explanations, foreign, warnings = findings
        super().__init__(hypotheses, explanations, tree_with, warnings=warnings, foreign=foreign)
        self.findings, self.basis = findings, basis
        self.is_tried, self.style_odds = True, min(2 * (1 - plain), 1) or _LEAST_STYLE


def propose_edits(
    coverage: Coverage,
    failures: Sequence[Parse],
    options: GeneratorOptions,
    rules: RuleProposals | None,
    plain: float,
    encoder: Encoder | None,
    earlier: EditProposals | None = None,
) -> Steps[EditProposals]:
    """Find edits for some failures, write the best in the grammar's notation, and try them.

    `plain` is the share of the grammar's rules that are of the kind of the new `rules`, with which the edits share LP.
    """
    if earlier and not plain and (basis := (yield from basis_after(earlier.basis, coverage, failures, encoder))):
        moved = dict(zip(earlier.basis.failures, failures, strict=True))
        return EditProposals(earlier.findings.moved(moved), basis, plain)
    finder = Finder(coverage, encoder, earlier.basis.searched if earlier else None)
    yield from finder.interpret(failures)
    style, candidates = finder.style, (yield from finder.candidates())
    if plain >= 1 / 2:
        candidates = [each for each in candidates if not _is_plain(each, options)]
        if not has_templates(style.grammar):
            candidates = _without_new_templates(style.grammar, candidates, options)
    yield Progress("Writing the edits")
    offers = (writer := _Writer(style, candidates)).offers()
    effects = {number: offer.drafted.effects for number, offer in enumerate(offers)}
    parses = [each.parse for each in finder.meanings]
    trials = yield from tried(coverage, parses, style.guide, effects, earlier.basis.trials if earlier else None)
    repaired = {n: {parse for parse in parses if n in trials.repairing[parse.sentence]} for n in effects}
    changed = trials.changed_tests()
    sources = {rule.source for rule in style.grammar.rules if rule.source} - {*style.grammar.matching.files_of_tests()}
    built_in = {source: source for source in sources if notation_of(style.grammar).is_read_only(source)}  # no path
    files = last_parts(short_names(sources - built_in.keys())) | built_in if len(sources) > 1 else {}
    kept = [number for number in effects if repaired[number]]
    kept = _without_needless_words(style, {number: offers[number].candidate for number in kept}, repaired)
    hypotheses = [_hypothesis(style, offers[number], changed.get(number, ()), files, finder) for number in kept]
    explanations: dict[Parse, list[Explanation]] = {}
    for failure in finder.foreign:
        if own := {at: offers[n].candidate for at, n in enumerate(kept) if failure.parse in repaired[n]}:
            scale = _scale_of(rules, failure.parse, plain) - max(each.score for each in own.values())
            found = [_explanation(at, candidate, failure, finder, scale) for at, candidate in own.items()]
            explanations |= dict.fromkeys(failure.copies, found)
    foreign = {parse: chance for failure, chance in finder.foreign.items() for parse in failure.copies if plain < 1 / 2}
    left = {failure for failure in finder.meanings if failure.parse not in explanations}
    warnings = list(_warnings(coverage, finder, left, writer.is_cut_short)) if style.guide.is_strict else []
    wild_slots = frozenset(style.slots[name] for name in style.wildcards)
    basis = Basis(coverage, failures, encoder, finder.triage, wild_slots, trials, finder.searched)
    return EditProposals(Findings(hypotheses, explanations, foreign, warnings), basis, plain)


def _without_needless_words(
    style: Style, candidates: Mapping[int, Candidate], repaired: Mapping[int, Collection[Parse]]
) -> list[int]:
    """Leave out a new template that spells out words which the wildcard of a more useful one takes."""
    lines = {n: each.changes[0].line for n, each in candidates.items() if all(c.is_whole for c in each.changes)}
    wild = {n: line for n, line in lines.items() if not style.wild_terms.isdisjoint(style.terms(line.side))}
    words = {n: set(line.rule.symbols()) for n, line in wild.items()}

    def is_outdone(number: int) -> bool:
        rivals = (n for n in wild if wild[n].rule.lhs == wild[number].rule.lhs and words[n] < words[number])
        return any(set(repaired[number]) < set(repaired[n]) for n in rivals)

    return [number for number in candidates if not (number in wild and is_outdone(number))]


def _is_plain(candidate: Candidate, options: GeneratorOptions) -> bool:
    """Whether it only adds what the search for rules finds, or what that search's filters rule out."""
    rules = [change.line.rule for change in candidate.changes if change.is_whole and change.line.old is None]
    return len(rules) == len(candidate.changes) and all(
        rule.word is not None
        or (all(isinstance(part, str) for part in rule.rhs) and len(rule.rhs) <= (options.max_daughters or math.inf))
        for rule in rules
    )


def _without_new_templates(grammar: Grammar, candidates: list[Candidate], options: GeneratorOptions) -> list[Candidate]:
    """Keep a new rule only if it is an old one with other words, or a short one with a word that rules have."""

    def shape(rule: Rule) -> tuple[object, ...]:
        return rule.lhs, *(None if isinstance(part, Word) else part for part in rule.rhs)

    shapes = set(map(shape, grammar.phrasal_rules))
    joining = {part for rule in grammar.phrasal_rules for part in rule.rhs if isinstance(part, Word)}

    def is_usual(rule: Rule) -> bool:
        is_short = len(rule.rhs) <= (options.max_daughters or math.inf)
        return shape(rule) in shapes or (is_short and joining.issuperset(p for p in rule.rhs if isinstance(p, Word)))

    return [c for c in candidates if all(is_usual(e.line.rule) for e in c.changes if e.is_whole and e.line.old is None)]


def _scale_of(rules: RuleProposals | None, parse: Parse, plain: float) -> float:
    """Return the log weight for a sentence's best edit: that of its best new rule, by the odds of their styles."""
    if rules is None:
        return 0.0
    lone = [each.log_prob + math.log(each.prior) for each in rules.lone_rules(parse).values()]
    return max(lone, default=math.log(constants.UNLIKE_ANY_RULE)) + math.log(max(1 - plain, _LEAST_STYLE) / plain)


class _Writer:
    """Writes the candidates that the selection asks for. No two entries are such that only one can be accepted."""

    def __init__(self, style: Style, candidates: Sequence[Candidate]) -> None:
        self._style, self._candidates = style, candidates
        self._drafts: dict[int, Drafted | None] = {}
        self._texts: set[frozenset[tuple[object, str]]] = set()
        self._taken: dict[object, list[Edit]] = {}  # the entries' edits, by the place of the rule that they change
        self._entries, self.is_cut_short = 0, False

    def offers(self) -> list[_Offer]:
        choices, numbers = select(self._candidates, check=self._check), list[int]()
        shares = [1 / rank for rank in range(1, len(choices) + 1)]
        for choice, share in zip(choices, shares, strict=True):
            count = min(round(_VARIANTS * share / sum(shares)), _MOST_VARIANTS)
            variants = (each.candidate for each in choice.variants[: 3 * count] if self._draft(each.candidate))
            numbers += [choice.candidate, *(number for _, number in zip(range(count), variants, strict=False))]
        return [_Offer(self._candidates[number], draft) for number in numbers if (draft := self._drafts[number])]

    def _check(self, number: int) -> Collection[Failure]:
        candidate = self._candidates[number]
        self.is_cut_short = self._entries == _MOST_ENTRIES
        if self.is_cut_short:
            return ()
        edits = [edit for edit in edits_of(candidate.changes, self._style.nodes) if edit.old]
        if any(_conflict(edit, other) for edit in edits for other in self._taken.get(self._place(edit), ())):
            return ()
        if not self._draft(number):
            return ()
        self._entries += 1
        for edit in edits:
            self._taken.setdefault(self._place(edit), []).append(edit)
        return candidate.repairs

    def _place(self, edit: Edit) -> object:
        """A notation that drafts its text may make several rules of one line."""
        old = edit.old
        return (old.source, old.line) if old and self._style.guide.is_strict else old or edit.rule.lhs

    def _draft(self, number: int) -> Drafted | None:
        """Return a candidate's edits with their text. None if it has none, or the same as another."""
        if number not in self._drafts:
            candidate, self._drafts[number] = self._candidates[number], None
            route = next(iter(candidate.repairs.values()))
            links = dict.fromkeys(edit for failure in candidate.repairs for edit in label_rules(failure.parse))
            edits = [*edits_of(candidate.changes, self._style.nodes), *links]
            if self._style.guide.permits(edits) and (
                draft := self._style.guide.drafted(edits, route.failure.parse.sentence, route.label)
            ):
                text = frozenset((self._place(each), str(each.rule.origin or each.rule)) for each in draft.edits)
                self._drafts[number] = None if text in self._texts else draft
                self._texts.add(text)
        return self._drafts[number]


def _conflict(one: Edit, other: Edit) -> bool:
    return one.old is None or one.old != other.old or merged(one.old.rhs, one.rule.rhs, other.rule.rhs) is None


def _explanation(number: int, candidate: Candidate, failure: Failure, finder: Finder, log_prob: float) -> Explanation:
    if route := candidate.repairs.get(failure):
        chance = route.chance * (_MISREAD if finder.misreading(route) else 1)
        return Explanation(log_prob, ((number, route.first, route.last),), max(chance, 1e-6))
    foreign = finder.foreign[failure]
    return Explanation(log_prob, ((number, 0, len(failure.tokens)),), _UNFORESEEN * max(1 - foreign, 1e-6))


def _hypothesis(
    style: Style, offer: _Offer, tests: Sequence[Sentence], files: Mapping[str, str], finder: Finder
) -> Weighed:
    edits, spread = offer.drafted.edits, spread_warning(style, offer.candidate) if style.guide.is_strict else ""
    score = offer.candidate.score + _CHANGES_TESTS * bool(tests) + math.log(_MISREAD) * bool(spread)
    kind = kind_of(offer.candidate.changes, edits[0], style.guide.skip_category)
    is_guess = any(route.signals.get("guessed_value") for route in offer.candidate.repairs.values())
    remarks = [
        remark(kind, edits, files, are_alike(offer.candidate.changes)),
        offer.drafted.remark,
        next((route.meaning.doubt for route in offer.candidate.repairs.values() if route.meaning.doubt), ""),
        next(filter(None, map(finder.doubt, offer.candidate.repairs.values())), ""),
        spread,
        test_warning(tests) if tests else "",
    ]
    if rival := _rival_intent(offer.candidate, finder):
        remarks.insert(0, f"⚠ the words may as well mean {rival}, so give a label first")
    if _says_the_opposite(offer.candidate, finder):
        remarks.insert(0, "⚠ the words may mean the opposite, and need an intent of their own")
    remarks += ["nothing shows which value the words mean, so compare the variants"] * is_guess
    if any(edit.rule.lhs == style.guide.skip_category for edit in edits) and (wildcard := style.guide.cut_wildcard()):
        remarks.append(f"they are cut from the text of a wildcard too, such as {wildcard}")
    model = edits[0].old or (edits[0].beside if kind == "copy" else None)
    resembles = (model,) if model else () if kind == "skip" else None
    proposal = Proposal(
        edits,
        kind,
        "; ".join(filter(None, remarks)),
        resembles,
        needs_review=is_guess or kind == "skip" or any("⚠" in each for each in remarks),
    )
    return Weighed(proposal, 1.0, score, Family.EDIT, {"changes_tests": bool(tests)})


def _says_the_opposite(candidate: Candidate, finder: Finder) -> bool:
    """Whether a sentence has an opposite of a word of its intent. No rival intent may be there to tell."""
    for failure, route in candidate.repairs.items():
        own = [each for each in finder.meanings[failure] if each.label == route.label]
        is_open = finder.style.guide.is_strict and not failure.parse.sentence.must_fit
        if own and is_open and max(own, key=attrgetter("chance")).signals.get("opposite"):
            return True
    return False


def _rival_intent(candidate: Candidate, finder: Finder) -> str | None:
    """Name another intent that the repaired sentences mean nearly as likely, by their alignments or by triage."""
    own, others = 0.0, defaultdict[str, float](float)
    slots = set(map(shown_name, finder.style.guide.slots))  # one can make a whole sentence, and is still no intent
    intents = {
        name for name, top in finder.style.top_labels.items() if name == top and finder.style.vocabulary.get(name)
    }
    for failure, route in candidate.repairs.items():
        chances = {each.intent: each.chance for each in sorted(finder.meanings[failure], key=attrgetter("chance"))}
        guess = finder.guesses.get(failure, {})
        own += chances.get(route.intent, 0.0) + guess.get(route.intent, 0.0)
        for intent in intents.intersection(guess).union(chances) - {route.intent} - slots:
            others[intent] += chances.get(intent, 0.0) + guess.get(intent, 0.0)
    rival = max(sorted(others), key=others.__getitem__, default=None)
    return rival if rival and others[rival] >= _RIVAL_SHARE * own else None


def _lacks_a_name(finder: Finder, failure: Failure, meaning: Meaning) -> bool:
    """Whether a sentence would match but for a name. A form of a word that marks the intent is none."""
    if not meaning.value or meaning.value.rule or meaning.chance < _LEAST_NAME:
        return False
    gap, style = meaning.value.gap, finder.style
    own = style.vocabulary[meaning.intent]
    rare = list(filter(style.is_rare, own))
    is_new = any(word not in own and shared_stem([word], rare) < LIKE for word in failure.tokens[gap.first : gap.last])
    is_all = meaning.alignment is not None and not meaning.alignment.gaps[1:]
    return failure.parse.sentence.must_fit or (is_new and is_all and finder.foreign[failure] < _LIKELY)


def _warnings(coverage: Coverage, finder: Finder, left: Collection[Failure], is_cut_short: bool) -> Iterator[Problem]:
    """Say why some sentences have no edit, unless they are not for this grammar."""
    for parse, misheard in finder.misheard.items():
        yield Problem(
            parse.sentence.source or coverage.corpus.source, parse.sentence.line, str(misheard), "warning", "names"
        )
    for failure, meanings in finder.meanings.items():
        best = max(meanings, key=lambda meaning: meaning.chance, default=None)
        if best and best.value and _lacks_a_name(finder, failure, best):
            gap, sentence = best.value.gap, failure.parse.sentence
            name = finder.style.grammar.matching.text(failure.tokens[gap.first : gap.last])
            message = f"“{name}” may be a name that your list of {finder.style.slots[best.value.category]}s lacks"
            yield Problem(sentence.source or coverage.corpus.source, sentence.line, message, "warning", "names")
        elif failure not in left:
            continue
        elif (failure.parse.sentence.must_fit or finder.foreign[failure] < _LIKELY) and not (best and is_cut_short):
            yield no_hypotheses(coverage, failure.parse, failure.demands.obstacle or finder.obstacle(failure))
