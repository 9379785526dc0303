from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

import workbench as wb
from workbench.acquisition.constants import JOINT_KINDS, LEAST_SHOWN, LIKELY
from workbench.cli import options
from workbench.cli.inputs import Places, connect, open_encoder, open_text, parse_corpus, resolve
from workbench.cli.output import print_json, run, warn
from workbench.corpus.options import CorpusOptions
from workbench.files.limits import MOST_DEFECTS, MOST_GRAPH_SIZE
from workbench.problems import counted, refusal

if TYPE_CHECKING:
    from workbench.notations.text import GrammarText

TABLE_ROWS = 20


class Ranker(StrEnum):
    likelihood = "likelihood"
    plausibility = "plausibility"


@options.with_corpus_flags
def suggest(
    grammar: options.GrammarPath,
    corpus: options.CorpusPath = None,
    ranker: Annotated[Ranker | None, typer.Option(help="[default: likelihood]")] = None,
    top: options.Top = None,
    reading: CorpusOptions = options.AUTOMATIC,
    json: options.Json = False,
    patch: Annotated[
        bool, typer.Option("--patch", help="Print the first likely entries as a unified diff; --top says how many.")
    ] = False,
    entry: options.Entries = None,
    max_daughters: Annotated[
        int | None, typer.Option(min=0, max=1000, help="Filter longer rules; 0 switches it off.  [default: 3]")
    ] = None,
    unary_filter: Annotated[bool | None, typer.Option(help="Filter rules with one daughter.  [default: on]")] = None,
    reducible_filter: Annotated[
        bool | None, typer.Option(help="Filter rules that hold another's right side.  [default: only for plausibility]")
    ] = None,
    lexical_mother_filter: Annotated[
        bool | None, typer.Option(help="Filter rules for word categories.  [default: on]")
    ] = None,
    max_defects: Annotated[
        int | None, typer.Option(min=1, max=MOST_DEFECTS, help="The most repairs to one sentence.  [default: 3]")
    ] = None,
    graph_size: Annotated[
        int | None, typer.Option(min=1, max=MOST_GRAPH_SIZE, help="Alternatives kept for a sentence.  [default: 2000]")
    ] = None,
    model: options.Model = None,
    encoding: options.Encoding = None,
    scheduler: options.Scheduler = None,
    max_length: options.MaxLength = None,
) -> None:
    """Rank the rules and words that would repair the failures."""
    record = resolve(grammar, corpus, reading, max_length)
    flags: dict[str, Any] = {
        "unary_filter": unary_filter,
        "reducible_filter": reducible_filter,
        "lexical_mother_filter": lexical_mother_filter,
        "max_defects": max_defects,
        "graph_size": graph_size,
    }
    generator = replace(record.tuning.options, **{name: flag for name, flag in flags.items() if flag is not None})
    if max_daughters is not None:
        generator = replace(generator, max_daughters=max_daughters or None)
    name, rejected = ranker.value if ranker else record.tuning.ranker, record.review.rejected
    with connect(scheduler) as executor:
        coverage = parse_corpus(record, executor, then_ranks=True)
        settings: dict[str, Any] = {"ranker": name, "options": generator, "encoder": open_encoder(model)}
        ranking = run(
            wb.suggest_steps(coverage, rejected=rejected, executor=executor, closed=record.review.closed, **settings)
        )
    warn(ranking.warnings)
    if patch or entry:
        print_patch(coverage, open_text(record), _chosen(ranking, entry or [], top))
    elif json:
        places, text = Places(coverage.corpus), open_text(record)
        described = (describe(each, text) | _with_files(ranking, each, places) for each in ranking[:top])
        print_json({"hypotheses": list(described)})
    else:
        print_ranking(ranking, top)


def _shown(ranking: wb.Ranking, top: int | None) -> list[int]:
    """Return the first entries. Unless a number is asked for, unlikely ones are left out if there are others."""
    entries = ranking.entries()[: TABLE_ROWS if top is None else top]
    return entries if top is not None else [each for each in entries if each < ranking.first_unlikely] or entries


def _chosen(ranking: wb.Ranking, numbers: Sequence[int], top: int | None) -> list[wb.Hypothesis]:
    """Return the entries with some numbers, or else the first ones that each repair a further sentence."""
    if numbers:
        return [ranking[position] for position in numbered(ranking.entries(), numbers)]
    from workbench.acquisition.automatic import without_rivals
    from workbench.meaning.examples import labels_of

    shown = [ranking[position] for position in _shown(ranking, top)]
    if top is None:  # whether a line of a log belongs at all is a guess, so its entry must be likelier than not
        is_log = any(not each.sentence.must_fit for each in ranking.coverage.failures) and labels_of(
            ranking.coverage.parser
        )
        shown = [each for each in shown if each.gp >= (1 / 2 if is_log else LIKELY) and "⚠" not in each.reason]
    return without_rivals(ranking, shown, may_share_rules=True)


def numbered(entries: Sequence[int], numbers: Sequence[int]) -> list[int]:
    """Return the positions of the entries that `--entry` names."""
    if max(numbers) > len(entries):
        raise typer.BadParameter(f"the list has {counted(len(entries), 'entry', 'entries')}", param_hint="--entry")
    return [entries[number - 1] for number in numbers]


def print_patch(coverage: wb.Coverage, text: GrammarText | None, hypotheses: Sequence[wb.Hypothesis]) -> None:
    from workbench.project.accepting import apply_all, edits_of
    from workbench.project.diffs import patch
    from workbench.project.testing import asking, tests_for_accepted

    if text is None:
        raise refusal(coverage.parser.grammar.source, "a treebank has no rules to patch; use `acquire -o`")
    revised, done, sentences = text, list[wb.Edit](), list[wb.Sentence]()
    for hypothesis in hypotheses:
        if applied := apply_all(revised, edits_of(hypothesis), done):
            revised, done = applied[0], [*done, *applied[1]]
            sentences += asking(hypothesis)
            print(f"In the patch: {hypothesis.text.partition(chr(10))[0]}", file=sys.stderr)
        else:
            is_blocked = done and apply_all(text, edits_of(hypothesis), [])
            cause = "an earlier entry changes the same part" if is_blocked else "it cannot be written into the files"
            print(f"Left out, since {cause}: {hypothesis.text}", file=sys.stderr)
    if not hypotheses:
        print("No entry is likely enough for a patch. --entry or --top chooses some", file=sys.stderr)
    if done and text.notation.may_have_repository(text.files):
        revised = run(tests_for_accepted(revised, sentences)).text
    sys.stdout.buffer.write(patch(text, revised))


def _sentences(ranking: wb.Ranking, hypothesis: wb.Hypothesis) -> list[wb.Sentence]:
    return sorted((each.parse.sentence for each in ranking.instances(hypothesis)), key=lambda s: (s.source, s.line))


def _with_files(ranking: wb.Ranking, hypothesis: wb.Hypothesis, places: Places) -> dict[str, object]:
    return {"places": list(map(places.fields, _sentences(ranking, hypothesis)))} if places.names else {}


def describe(hypothesis: wb.Hypothesis, text: GrammarText | None) -> dict[str, object]:
    """Return a hypothesis as JSON, with the changes that it would make to a grammar's text."""
    from workbench.project.accepting import edits_of

    keys = "kind edit lhs rhs gp score lines text reason repairs only typo_of bad_lines variant_of"
    described = {key: getattr(hypothesis, key) for key in keys.split()}
    return described | {
        "resembles": [rule.notation() for rule in hypothesis.resembles],
        "needs": [rule.notation() for rule in hypothesis.needs],
        "changes": [change._asdict() for change in text.changes(edits_of(hypothesis))] if text else [],
    }


def print_ranking(ranking: wb.Ranking, top: int | None) -> None:
    """Print an entry for each repair, with its reason and its best variants beneath."""
    entries, shown, places = ranking.entries(), _shown(ranking, top), Places(ranking.coverage.corpus)
    print(f"{ranking.coverage}; {len(ranking):,} hypotheses in {counted(len(entries), 'entry', 'entries')}")
    for rank, position in enumerate(shown, 1):
        hypothesis, variants = ranking[position], [ranking[other] for other in ranking.variants(position)[:2]]
        lines = list(map(places.text, _sentences(ranking, hypothesis))) if places.names else hypothesis.lines
        first, *others = hypothesis.text.split("\n")
        print(f"\n{rank:3}. {first}    GP {hypothesis.gp:.2f}    lines {some_lines(lines)}")
        print(*(f"     {line}" for line in [*others, hypothesis.reason]), sep="\n")
        for variant in (variant for variant in variants if variant.gp >= LEAST_SHOWN):
            first, *others = variant.text.split("\n")
            if variant.edit in JOINT_KINDS:  # its first rule alone may be that of its rivals too
                first, others = "; ".join([first, *others]), []
            print(f"     Or: {first}{f' and {len(others)} more' if others else ''} ({variant.gp:.2f})")
    if top is None and len(shown) < min(len(entries), TABLE_ROWS):
        print(f"\nThe other entries have a GP below {LEAST_SHOWN}. --top shows them.")


def some_lines(lines: Sequence[object]) -> str:
    return ", ".join(map(str, lines[:5])) + (f" and {len(lines) - 5} more" if len(lines) > 5 else "")
