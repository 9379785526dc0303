from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.check import count_as_json
from workbench.cli.count import number_as_json
from workbench.cli.inputs import Places, connect, open_corpus, open_grammar, read_grammar, resolve, resolve_grammar
from workbench.cli.output import print_json, print_table, problems_as_json, run, warn
from workbench.corpus.options import CorpusOptions
from workbench.problems import refusal, short_path

if TYPE_CHECKING:
    from workbench.project.record import Record


@options.with_corpus_flags
def compare(
    old: Annotated[str, typer.Argument(metavar="OLD", help="The grammar before.")],
    new: Annotated[str | None, typer.Argument(metavar="NEW", help="The grammar after, or a project.")] = None,
    corpus: options.CorpusPath = None,
    reading: CorpusOptions = options.AUTOMATIC,
    top: Annotated[int, typer.Option(min=1, help="How many sentences that only one side accepts are listed.")] = 20,
    upgrade: Annotated[
        str | None,
        typer.Option(metavar="VERSION|PATH", help="In place of NEW: OLD over this home-assistant-intents, or latest."),
    ] = None,
    json: options.Json = False,
    encoding: options.Encoding = None,
    max_length: options.MaxLength = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Show what a change of grammar gained and lost: in all that it accepts, and in a corpus if there is one."""
    from workbench.evaluation.comparison import TITLES, differences
    from workbench.evaluation.counting import change_text

    earlier, record = _records(old, new, corpus, upgrade, reading, max_length)
    before, after = open_grammar(earlier), read_grammar(record) if upgrade else open_grammar(record)
    parsers = [wb.Parser(grammar, max_length=record.tuning.max_length) for grammar in (before, after)]
    # Both must see the same tokens, so words are split by what either knows.
    words = after if after.matching.takes_raw_text or not record.corpora else wb.Grammar([*after.rules, *before.rules])
    sentences = open_corpus(record, words) if record.corpora else None
    further = _upgrade(parsers, json, top) if upgrade else {}
    distinction = run(wb.distinguish_steps(*parsers, top=top, sentences=sentences or () if upgrade else ()))
    if sentences is None:
        _report(distinction, json, top, further)
        return
    with connect(scheduler) as executor:
        coverages = [run(wb.check_steps(parser, sentences, executor=executor)) for parser in parsers]
    warn(coverages[1].warnings)
    found, places = run(differences(*coverages)), Places(sentences)
    counts = found.counts
    if json:
        totals: dict[str, object]
        totals = {"total": found.new.total, "old_parsed": found.old.parsed, "new_parsed": found.new.parsed}
        totals |= _size_as_json(counts) | distinction_as_json(distinction, top) | further
        print_json(totals | {kind: [_describe(pair, places) for pair in getattr(found, kind)] for kind in TITLES})
        return
    print(f"before: {found.old}\nafter:  {found.new}\nsize:   {change_text(*counts)}")
    for kind, title in TITLES.items():
        if pairs := getattr(found, kind):
            print(f"\n{title}: {len(pairs):,}")
            rows = ((places.text(b.sentence), a.count_text, b.count_text, b.sentence) for a, b in pairs)
            print_table((places.heading, "before", "after", "sentence"), rows, f"{places.align}>><")
    _print_distinction(distinction)


def _records(
    old: str, new: str | None, corpus: str | None, upgrade: str | None, reading: CorpusOptions, max_length: int | None
) -> tuple[Record, Record]:
    """With `upgrade`, the second argument is the corpus."""
    from workbench.notations.choices import built_in_choice

    if not upgrade:
        if new is None:
            raise typer.BadParameter("give the NEW grammar, or --upgrade")
        return resolve_grammar(old, reading.encoding), resolve(new, corpus, reading, max_length)
    if corpus is not None:
        raise typer.BadParameter("with --upgrade, give only GRAMMAR and perhaps CORPUS")
    record = resolve(old, new and str(new), reading, max_length)
    return record, replace(record, notation=",".join(filter(None, [record.notation, built_in_choice(upgrade)])))


def _upgrade(parsers: Sequence[wb.Parser], json: bool, top: int) -> dict[str, object]:
    """Print what an upgrade does to the user's own files, or return that as JSON."""
    from workbench.evaluation.upgrade import new_problems

    if not parsers[1].grammar.matching.built_in:
        raise refusal(parsers[1].grammar.source, "no built-in language lies under these files, so none can be upgraded")
    problems = run(new_problems(*parsers))
    own = run(wb.distinguish_steps(*(each.grammar.own for each in parsers), top=top))
    if not json:
        print(f"New warnings about your files: {len(problems) or 'none'}", *problems, sep="\n")
        print("\n# Your own sentences")
        _print_distinction(own)
        print("\n# With the built-in commands\n")
    return {"new_problems": problems_as_json(problems), "own": distinction_as_json(own, top)}


def _report(distinction: wb.Distinction, json: bool, top: int, further: dict[str, object]) -> None:
    from workbench.evaluation.counting import change_text, count_change

    counts = count_change(distinction.old, distinction.new)
    if json:
        print_json(distinction_as_json(distinction, top) | _size_as_json(counts) | further)
    else:
        print(f"size: {change_text(*counts)}")
        _print_distinction(distinction)


def _size_as_json(counts: tuple[wb.Counts, wb.Counts]) -> dict[str, object]:
    old, new = (number_as_json(each.total) for each in counts)
    return {"derivations": {"old": old, "new": new, "max_length": counts[0].max_length}}


def distinction_as_json(found: wb.Distinction, top: int) -> dict[str, object]:
    from workbench.notations.registry import notation_of

    def rule(witness: wb.Witness, grammar: wb.Grammar) -> dict[str, object]:
        return {"file": witness.rule.source, "line": witness.rule.line, "text": notation_of(grammar).show(witness.rule)}

    def reading(parse: wb.Parse) -> dict[str, object]:
        return {"winner": parse.winner, "slots": parse.slots()}

    return {
        "only_old": [each.tokens for each in found.only_old[:top]],
        "only_new": [each.tokens for each in found.only_new[:top]],
        "only_old_rules": [rule(each, found.old) for each in found.only_old[:top]],
        "only_new_rules": [rule(each, found.new) for each in found.only_new[:top]],
        "reinterpreted": [
            {"tokens": new.sentence.tokens, "old": reading(old), "new": reading(new)}
            for old, new in found.reinterpreted[:top]
        ],
        "matched_alike": found.matched_alike,
        "searched_to": found.searched_to,
    }


def _print_distinction(found: wb.Distinction) -> None:
    from workbench.evaluation.review import meaning
    from workbench.notations.registry import notation_of

    for name, grammar, witnesses in ("old", found.old, found.only_old), ("new", found.new, found.only_new):
        print(f"\nOnly the {name} grammar accepts{':' if witnesses else ' nothing that was found.'}")
        if witnesses:
            rows = (
                (" ".join(tokens) or "(no words)", _place(rule, grammar), notation_of(grammar).show(rule))
                for tokens, rule in witnesses
            )
            print_table(("sentence", "line", "rule"), rows, "<><")
    if found.reinterpreted:
        print("\nAnother winner, or other slots:")
        changes = ((new.sentence, meaning(old), meaning(new)) for old, new in found.reinterpreted)
        print_table(("sentence", "before", "after"), changes, "<<<")
    print(f"\n{found.method}")


def _place(rule: wb.Rule, grammar: wb.Grammar) -> str:
    return f"{short_path(rule.source)}:{rule.line}" if grammar.matching.built_in else str(rule.line)


def _describe(pair: wb.Difference, places: Places) -> dict[str, object]:
    counts = {"old_parses": count_as_json(pair.old), "new_parses": count_as_json(pair.new)}
    return places.fields(pair.new.sentence) | {"tokens": pair.new.sentence.tokens} | counts
