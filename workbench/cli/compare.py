from __future__ import annotations

from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.check import count_as_json
from workbench.cli.count import number_as_json
from workbench.cli.inputs import Places, connect, open_corpus, open_grammar, resolve, resolve_grammar
from workbench.cli.output import print_json, print_table, run, warn
from workbench.corpus.options import CorpusOptions


@options.with_corpus_flags
def compare(
    old: Annotated[str, typer.Argument(metavar="OLD", help="The grammar before.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The grammar after, or a project.")],
    corpus: options.CorpusPath = None,
    reading: CorpusOptions = options.AUTOMATIC,
    top: Annotated[int, typer.Option(min=1, help="How many sentences that only one side accepts are listed.")] = 20,
    json: options.Json = False,
    encoding: options.Encoding = None,
    max_length: options.MaxLength = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Show what a change of grammar gained and lost: in all that it accepts, and in a corpus if there is one."""
    from workbench.evaluation.comparison import TITLES, differences
    from workbench.evaluation.counting import change_text

    record = resolve(new, corpus, reading, max_length)
    before, after = open_grammar(resolve_grammar(old, encoding)), open_grammar(record)
    parsers = [wb.Parser(grammar, max_length=record.tuning.max_length) for grammar in (before, after)]
    distinction = run(wb.distinguish_steps(*parsers, top=top))
    if not record.corpora:
        _report(distinction, json, top)
        return
    # Both must see the same tokens, so words are split by what either knows.
    sentences = open_corpus(
        record, after if after.matching.takes_raw_text else wb.Grammar([*after.rules, *before.rules])
    )
    with connect(scheduler) as executor:
        coverages = [run(wb.check_steps(parser, sentences, executor=executor)) for parser in parsers]
    warn(coverages[1].warnings)
    found, places = run(differences(*coverages)), Places(sentences)
    counts = found.counts
    if json:
        totals: dict[str, object]
        totals = {"total": found.new.total, "old_parsed": found.old.parsed, "new_parsed": found.new.parsed}
        totals |= _size_as_json(counts) | distinction_as_json(distinction, top)
        print_json(totals | {kind: [_describe(pair, places) for pair in getattr(found, kind)] for kind in TITLES})
        return
    print(f"before: {found.old}\nafter:  {found.new}\nsize:   {change_text(*counts)}")
    for kind, title in TITLES.items():
        if pairs := getattr(found, kind):
            print(f"\n{title}: {len(pairs):,}")
            rows = ((places.text(b.sentence), a.count_text, b.count_text, b.sentence) for a, b in pairs)
            print_table((places.heading, "before", "after", "sentence"), rows, f"{places.align}>><")
    _print_distinction(distinction)


def _report(distinction: wb.Distinction, json: bool, top: int) -> None:
    from workbench.evaluation.counting import change_text, count_change

    counts = count_change(distinction.old, distinction.new)
    if json:
        print_json(distinction_as_json(distinction, top) | _size_as_json(counts))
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
                (" ".join(tokens) or "(no words)", rule.line, notation_of(grammar).show(rule))
                for tokens, rule in witnesses
            )
            print_table(("sentence", "line", "rule"), rows, "<><")
    if found.reinterpreted:
        print("\nAnother winner, or other slots:")
        changes = ((new.sentence, meaning(old), meaning(new)) for old, new in found.reinterpreted)
        print_table(("sentence", "before", "after"), changes, "<<<")
    print(f"\n{found.method}")


def _describe(pair: wb.Difference, places: Places) -> dict[str, object]:
    counts = {"old_parses": count_as_json(pair.old), "new_parses": count_as_json(pair.new)}
    return places.fields(pair.new.sentence) | {"tokens": pair.new.sentence.tokens} | counts
