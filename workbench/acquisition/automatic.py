"""The automatic loop: accept what is safe, parse again, and stop where the evidence thins out."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace

from workbench.acquisition.constants import MIN_SENTENCES
from workbench.acquisition.graphs.proposals import bad_sentences_in
from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.identity import Key, Named, Rejections, key_of
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.ranking import Ranking
from workbench.acquisition.suggestion import suggest_steps
from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.edits import Edit, apply_edits
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Corpus
from workbench.meaning.encoder import Encoder
from workbench.notations.registry import notation_of
from workbench.parsing.coverage import Coverage, check_steps
from workbench.parsing.parser import Parse, Parser

_MOST_ROUNDS = 20


@dataclass(frozen=True)
class Acquisition:
    """`coverage` is that of the revised grammar. `curve` has pairs of hypotheses accepted and sentences parsed."""

    accepted: tuple[Hypothesis, ...]
    coverage: Coverage
    curve: tuple[tuple[int, int], ...]


def safe_hypotheses(
    ranking: Ranking, min_sentences: int = MIN_SENTENCES, min_confidence: float | None = None
) -> list[Hypothesis]:
    """List what can be accepted unseen: entries with enough GP, that let no bad sentence in, and have no better rival.

    Several different sentences must need each, unless it only gives an unknown word its category. One sentence's lone
    demand for a rule is how noise looks.
    """
    return without_rivals(ranking, map(ranking.__getitem__, ranking.safe_entries(min_sentences, min_confidence)))


def without_rivals(
    ranking: Ranking, hypotheses: Iterable[Hypothesis], may_share_rules: bool = False
) -> list[Hypothesis]:
    """Leave out each hypothesis that repairs only what earlier ones do, or that changes the rule of an earlier one."""
    taken, changed, repaired = [], set[Rule | None](), set[Parse]()
    for hypothesis in hypotheses:
        old = {edit.old for edit in hypothesis.edits} - {None}
        instances = ranking.instances(hypothesis) if hypothesis.repairs and hypothesis.kind == "rule" else ()
        own = {instance.parse for instance in instances if instance.defects == 1}
        if (may_share_rules or changed.isdisjoint(old)) and not (own and own <= repaired):
            taken.append(hypothesis)
            changed, repaired = changed | old, repaired | own
    return taken


def acquire(
    coverage: Coverage,
    *,
    min_sentences: int = MIN_SENTENCES,
    min_confidence: float | None = None,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Named] = (),
    executor: Executor | None = None,
    encoder: Encoder | None = None,
    closed: Mapping[str, bool] | None = None,
) -> Acquisition:
    """Accept the safe hypotheses, round after round. It never lets in a sentence that is marked bad.

    `min_confidence` is the lowest GP to accept. By default that depends on the kind of hypothesis.
    A closed class gets no word; `closed` is as for `word_categories`.
    """
    return finish(
        acquire_steps(
            coverage,
            min_sentences=min_sentences,
            min_confidence=min_confidence,
            options=options,
            rejected=rejected,
            executor=executor,
            encoder=encoder,
            closed=closed,
        )
    )


def acquire_steps(
    coverage: Coverage,
    *,
    min_sentences: int = MIN_SENTENCES,
    min_confidence: float | None = None,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Named] = (),
    executor: Executor | None = None,
    encoder: Encoder | None = None,
    closed: Mapping[str, bool] | None = None,
) -> Steps[Acquisition]:
    """`acquire`, as steps."""
    accepted: list[Hypothesis] = []
    curve, barred = [(0, coverage.accepted)], set(Rejections.of(rejected).keys)
    passed_over: set[Key] = set()
    for _ in range(_MOST_ROUNDS):
        ranking = yield from suggest_steps(
            coverage, options=options, rejected=barred, executor=executor, encoder=encoder, closed=closed
        )
        safe = [h for h in safe_hypotheses(ranking, min_sentences, min_confidence) if key_of(h) not in passed_over]
        if accepted and min_confidence is None:
            # Accepted guesses make the next ones surer, but no more right. So a later word needs a parse for it.
            guessed = {word for p in coverage.failures if not p.sentence.has_gold_tree for word in p.unknown}
            safe = [h for h in safe if h.repairs or h.rule.word not in guessed]
        harmless = yield from _harmless_together(coverage, safe)
        for hypothesis in (each for each in safe if each not in harmless):
            # Barring a word's right category would only bring up a wrong one.
            (passed_over if hypothesis.kind == "lexical" else barred).add(key_of(hypothesis))
        if not safe:
            break
        grammar, written = apply_edits(coverage.parser.grammar, _edits(harmless))
        for hypothesis in harmless:
            own, written = written[: len(hypothesis.edits)], written[len(hypothesis.edits) :]
            text = "\n".join(notation_of(grammar).spell(edit.rule) for edit in own)
            accepted.append(replace(hypothesis, rule=own[0].rule, edits=own, text=text))
        parser = Parser(grammar, max_length=coverage.parser.max_length)
        coverage = yield from check_steps(parser, coverage.corpus, executor=executor)
        curve.append((len(accepted), coverage.accepted))
    return Acquisition(tuple(accepted), coverage, tuple(curve))


def _edits(hypotheses: Iterable[Hypothesis]) -> list[Edit]:
    """List their edits without weights, which depend on what else is added."""
    edits = (edit for hypothesis in hypotheses for edit in hypothesis.edits)
    return [replace(edit, new=replace(edit.rule, weight=None)) for edit in edits]


def _harmless_together(coverage: Coverage, hypotheses: list[Hypothesis]) -> Steps[list[Hypothesis]]:
    """Leave out each hypothesis that would let a bad sentence in together with earlier ones."""
    bad = Corpus(tuple(parse.sentence for parse in bad_sentences_in(coverage)))
    taken: list[Hypothesis] = []
    pending = [hypotheses]
    while pending and len(bad):
        batch = pending.pop()
        yield Progress("Trying the bad sentences")
        grammar, _ = apply_edits(coverage.parser.grammar, _edits(taken + batch))
        if not (yield from check_steps(grammar, bad)).accepted:
            taken += batch
        elif len(batch) > 1:
            pending += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    return taken if len(bad) else hypotheses
