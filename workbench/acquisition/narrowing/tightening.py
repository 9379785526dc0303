"""The ranked list of edits that make a grammar accept less."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import overload

import numpy as np

from workbench.acquisition.hypotheses import Hypothesis, Instance, Kind
from workbench.acquisition.identity import Named, Rejections, key_of, keys_for
from workbench.acquisition.narrowing.candidates import Proposer
from workbench.acquisition.narrowing.plans import Checked, Checker, Planner
from workbench.acquisition.narrowing.trials import Judge, WrongMatch
from workbench.acquisition.narrowing.untested import untested_steps
from workbench.acquisition.narrowing.witnesses import Witnesses
from workbench.acquisition.narrowing.wording import action_text, reason_text
from workbench.evaluation.covering import tokens_of
from workbench.evaluation.examples import EditSampler, Tokens
from workbench.execution.jit import Flags, Ints, ints
from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.edits import Edit
from workbench.grammar.trees import Tree
from workbench.notations.registry import notation_of
from workbench.notations.text import GrammarText
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.problems import counted

_MOST_MATCHES = 300  # that one list works on, the shortest first
_SAMPLES, _ATTEMPTS = 5, 40
_LONGEST_SAMPLE = 30  # words
_SOURCES = 150  # short good sentences, whose trees give the samples their contexts and phrases


@dataclass(frozen=True)
class Narrowing(Hypothesis):
    """A hypothesis that makes the grammar accept less, and loses no good sentence.

    `lines` are those of the sentences that it shuts out or frees of a wrong label, and `repairs` counts them.
    `rule` is the first edited rule as it would be or, if that is dropped, as it is. `text` has the new rules.
    action: what it changes, in a few words.
    has_evidence: whether any sentence speaks for it. If not, its GP is 0.
    share: without evidence, the share of the derivations that it removes, or with slots of the phrasings. On a large
        grammar it is an estimate.
    effects: what its edits do to the rules. They differ from `edits` where one text stands behind several rules.
    """

    action: str = field(kw_only=True)
    has_evidence: bool = field(kw_only=True)
    share: float | None = field(kw_only=True)
    effects: tuple[Edit, ...] = field(kw_only=True, repr=False)


class Tightening(Sequence[Narrowing]):
    """Narrowings, each entry followed by its variants. Those with evidence come first.

    `wrong` counts the sentences that are bad and parse, or have a wrong label, and `unsolved` has those of them that no
    entry deals with.
    """

    def __init__(
        self, coverage: Coverage, checker: Checker, groups: list[list[Checked]], matches: list[WrongMatch]
    ) -> None:
        self.coverage, self._checker, self._judge = coverage, checker, checker.judge
        self._repairs = [repair for group in groups for repair in group]
        self._items: list[Narrowing] = []
        for group in groups:
            entry = len(self._items)
            self._items += [self._narrowing(each, entry + at, entry if at else None) for at, each in enumerate(group)]
        solved = {match for group in groups for match in group[0].matches}
        self.wrong = len({each.parse for each in matches})
        self.unsolved = tuple(dict.fromkeys(each.parse for each in matches if each not in solved))
        self._samples: dict[int, tuple[Tokens, ...]] = {}

    def _narrowing(self, repair: Checked, number: int, variant_of: int | None) -> Narrowing:
        witnesses, notation = self._judge.witnesses, notation_of(self._judge.grammar)
        parses = dict.fromkeys(each.parse for each in repair.matches)
        times_used = sum(map(witnesses.times_used, repair.trial.affected))
        return Narrowing(
            rule=repair.edits[0].rule,
            gp=repair.gp,
            score=repair.gp**2 * repair.gain,
            lines=tuple(sorted(parse.sentence.line for parse in parses)),
            repairs=len(parses),
            only=len(parses),
            resembles=(),
            typo_of=None,
            bad_lines=(),
            variant_of=variant_of,
            edits=repair.edits,
            edit=repair.candidate.kind,
            text="\n".join(notation.spell_unweighted(edit.new) for edit in repair.edits if edit.new),
            reason=reason_text(repair, witnesses.cutter, times_used),
            needs=(),
            number=number,
            wording=notation,
            action=action_text(repair, witnesses.cutter),
            has_evidence=repair.share is None,
            share=repair.share,
            effects=repair.effects,
        )

    def __str__(self) -> str:
        entries = [self[position] for position in self.entries()]
        backed = sum(each.has_evidence for each in entries)
        wrong = (
            f"{counted(self.wrong, 'sentence')} wrongly accepted" if self.wrong else "No sentence is wrongly accepted"
        )
        kinds = [f"{counted(backed, 'entry', 'entries')} with evidence"] * bool(self.wrong)
        kinds += [f"{counted(len(entries) - backed, 'entry', 'entries')} without evidence"] * (backed < len(entries))
        return f"{wrong}; {', '.join(kinds) or 'nothing can go without a good sentence'}"

    def __repr__(self) -> str:
        return f"<Tightening of {len(self)} narrowings>"

    def __len__(self) -> int:
        return len(self._items)

    @overload
    def __getitem__(self, index: int) -> Narrowing: ...
    @overload
    def __getitem__(self, index: slice) -> list[Narrowing]: ...
    def __getitem__(self, index: int | slice) -> Narrowing | list[Narrowing]:
        return self._items[index]

    def entries(self) -> list[int]:
        """Return the positions of the narrowings that are no variant of a better one."""
        return [position for position, each in enumerate(self._items) if each.variant_of is None]

    def are_entries(self, positions: Ints) -> Flags:
        """Tell which of some positions are among `entries`."""
        return np.isin(positions, self.entries())

    def has_variants(self, position: int) -> bool:
        return bool(self.variants(position))

    def position(self, rule: Named) -> int | None:
        """Return where a narrowing stands, or the first one with a first rule, counting from 0."""
        key = key_of(rule)
        return next((at for at, each in enumerate(self._items) if key in keys_for(each.edits)), None)

    def positions(self, text: str = "", kind: Kind | None = None) -> Ints:
        """Return where those stand that are of a kind, and have each of the text's terms in an old or a new rule."""

        def is_chosen(each: Narrowing) -> bool:
            shown = " ".join(each.wording.show(rule) for e in each.edits for rule in (e.old, e.new) if rule).casefold()
            return kind in (None, each.kind) and all(term in shown for term in text.casefold().split() if term != "->")

        return ints([at for at, each in enumerate(self._items) if is_chosen(each)])

    def variants(self, position: int) -> list[int]:
        """Return the positions of the variants under an entry."""
        return [at for at, each in enumerate(self._items) if each.variant_of == position]

    def compatible(
        self, narrowings: Iterable[Narrowing], on_conflict: Callable[[Narrowing], object] | None = None
    ) -> list[Narrowing]:
        """Return those of some narrowings that lose no good sentence together with the ones before them."""
        kept: list[Narrowing] = []
        for narrowing in narrowings:
            self._judge.renew_budget()
            if not kept or self._checker.are_safe_together([self._repairs[each.number] for each in (*kept, narrowing)]):
                kept.append(narrowing)
            elif on_conflict:
                on_conflict(narrowing)
        return kept

    def instances(self, narrowing: Hypothesis) -> list[Instance]:
        """Return the sentences that a narrowing shuts out or frees of a wrong label, each with the words at fault."""
        repair, found = self._repairs[narrowing.number], {}
        for at, match in enumerate(repair.matches):
            analysis = match.trees.analyses[0]
            node = repair.trial.misfit(analysis) or analysis.tree
            span = (node.start, node.end) if analysis.parse.tokens == match.parse.tokens else (0, 0)
            found[match.parse] = Instance(match.parse, *span, narrowing.gp, 1, (narrowing.number, at))
        return list(found.values())

    def wrong_tree(self, instance: Instance) -> tuple[Tree, Tree | None]:
        """Return a tree that an instance's sentence would lose, and the lowest node of it that no longer fits."""
        repair = self._repairs[instance.key[0]]
        analysis = repair.matches[instance.key[1] or 0].trees.analyses[0]
        return analysis.tree, repair.trial.misfit(analysis)

    def rivals(self, narrowing: Hypothesis) -> list[tuple[Narrowing, int]]:
        """Return the others of its group, each with the number of its sentences that they deal with too."""
        entry = narrowing.number if narrowing.variant_of is None else narrowing.variant_of
        own = {each.parse for each in self._repairs[narrowing.number].matches}
        others = (at for at in (entry, *self.variants(entry)) if at != narrowing.number)
        return [(self[at], len(own.intersection(each.parse for each in self._repairs[at].matches))) for at in others]

    def samples(self, narrowing: Hypothesis) -> tuple[Tokens, ...]:
        """Return a few sentences, in no corpus, that a narrowing shuts out or takes a label from."""
        if narrowing.number not in self._samples:
            found = (tokens for _, tokens in zip(range(_SAMPLES), self._shut_out(narrowing.number), strict=False))
            self._samples[narrowing.number] = tuple(sorted(found, key=len))
        return self._samples[narrowing.number]

    def _shut_out(self, number: int) -> Iterator[Tokens]:
        self._judge.renew_budget()
        repair, parser, seen = self._repairs[number], self.coverage.parser, set[Tokens]()
        labels = {None, *(each.label for each in repair.matches)}
        for tokens in self._through(repair):
            if 0 < len(tokens) <= _LONGEST_SAMPLE and tokens not in seen and tokens not in self._known:
                seen.add(tokens)
                parse = parser.parse(tokens)
                matches = (
                    WrongMatch(self._judge.witnesses, parse, each) for each in labels if each in (None, *parse.labels)
                )
                if parse.parsed and any(map(repair.trial.shuts_out, matches)):
                    yield tokens

    def _through(self, repair: Checked) -> Iterator[Tokens]:
        """Yield sentences that use what a repair changes. Those in the corpus's own contexts read best."""
        grammar = self._judge.grammar
        sampler = EditSampler(grammar, self._sources)
        backwards = [Edit(edit.new, edit.old) for edit in repair.edits if edit.old]
        anywhere = [Edit.add(edit.old) for edit in repair.edits if edit.old]  # for a part that was skipped
        for edits in (anywhere, anywhere) if repair.candidate.kind == "obligatory" else (backwards, anywhere):
            yield from map(grammar.matching.leaves, sampler.samples(edits, _ATTEMPTS))
        yield from (tokens_of(grammar, words) for words in repair.drawn)

    @cached_property
    def _known(self) -> set[Tokens]:
        return {sentence.tokens for sentence in self.coverage.corpus}

    @cached_property
    def _sources(self) -> list[tuple[Tokens, Tree]]:
        shortest = heapq.nsmallest(_SOURCES, self._judge.witnesses.analyses, key=lambda each: len(each.parse.tokens))
        return [(each.parse.tokens, each.tree) for each in shortest]


def tighten(coverage: Coverage, *, rejected: Iterable[Named] = (), text: GrammarText | None = None) -> Tightening:
    """Rank the edits that shut out bad sentences and wrong labels, and lose no good sentence or its gold.

    If no bad sentence parses, the edits that remove the most derivations follow. `rejected` ones stay out, and so do
    those that cannot be written into `text`.
    """
    return finish(tighten_steps(coverage, rejected=rejected, text=text))


def tighten_steps(
    coverage: Coverage, *, rejected: Iterable[Named] = (), text: GrammarText | None = None
) -> Steps[Tightening]:
    """`tighten`, as steps."""
    yield Progress("Reading the good sentences' trees")
    judge, unwanted = Judge(witnesses := Witnesses(coverage)), Rejections.of(rejected).keys

    def can_write(edits: Sequence[Edit]) -> bool:
        return text is None or witnesses.guide.is_strict or len(text.edited(edits)[1]) == len(edits)

    checker, proposer, matches = (
        Checker(judge, can_write),
        Proposer(judge),
        [WrongMatch(witnesses, *each) for each in wrongly_accepted(coverage)],
    )
    first = heapq.nsmallest(_MOST_MATCHES, matches, key=lambda each: (bool(each.label), len(each.parse.tokens)))
    groups = yield from Planner(checker, proposer, first).steps(unwanted)
    if witnesses.analyses and all(each.label for each in matches):
        judge.renew_budget()
        taken = {repair.edits for group in groups for repair in group}
        groups += [
            group for group in (yield from untested_steps(checker, proposer, unwanted)) if group[0].edits not in taken
        ]
    return Tightening(coverage, checker, groups, matches)


def wrongly_accepted(coverage: Coverage) -> Iterator[tuple[Parse, str | None]]:
    """Yield each bad sentence that parses, and each sentence with each label that its binding gold does not give."""
    right: dict[Tokens, set[str | None]] = {}
    judged = [parse for parse in coverage if parse.sentence.must_fit or parse.sentence.expected is False]
    for sentence in (parse.sentence for parse in judged if parse.sentence.is_evidence):
        right.setdefault(sentence.tokens, set()).add(sentence.label)
    for parse in (parse for parse in judged if parse.parsed and not parse.sentence.ignored):
        sentence = parse.sentence
        if sentence.expected is False:
            yield parse, None
        elif sentence.must_fit and sentence.label:
            yield from ((parse, label) for label in parse.labels if label not in right[sentence.tokens])
