from __future__ import annotations

from contextlib import ExitStack
from dataclasses import asdict
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.count import number_as_json
from workbench.cli.inputs import Places, connect, open_parser_and_corpus, parse_and_warn, resolve
from workbench.cli.output import finite, print_json, print_table, problems_as_json, run, say, warn
from workbench.corpus.options import CorpusOptions

_MOST_ERRORS = 10  # in the table; the JSON has all


@options.with_corpus_flags
def check(
    grammar: options.GrammarPath,
    corpus: options.CorpusPath = None,
    reading: CorpusOptions = options.AUTOMATIC,
    json: options.Json = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if a sentence does not behave as it should.")
    ] = False,
    speech_to_phrase: options.SpeechToPhrase = False,
    encoding: options.Encoding = None,
    scheduler: options.Scheduler = None,
    max_length: options.MaxLength = None,
) -> None:
    """Show which sentences parse, in how many ways, and why the others fail."""
    from workbench.execution.jit import uncompiled
    from workbench.execution.time_limit import InlineExecutor
    from workbench.parsing.small_work import is_quicker_uncompiled

    with ExitStack() as until_shown:
        with connect(scheduler) as executor:
            parser, sentences = open_parser_and_corpus(resolve(grammar, corpus, reading, max_length), speech_to_phrase)
            if is_small := executor is None and is_quicker_uncompiled(parser, sentences):
                until_shown.enter_context(uncompiled())
            coverage = parse_and_warn(parser, sentences, InlineExecutor() if is_small else executor)
        _show(coverage, json, strict, speech_to_phrase)


def _show(coverage: wb.Coverage, json: bool, strict: bool, speech_to_phrase: bool) -> None:
    if coverage.parser.grammar.matching.built_in:
        from workbench.evaluation.takeovers import takeovers_steps

        warn(
            [each.problem for each in run(takeovers_steps(coverage.parser)) if each.taken],
            "; `workbench lint` lists all",
        )
    places = Places(coverage.corpus)
    scores = wb.score(parse for parse in coverage if parse.sentence.must_fit)
    has_tests = any(each.is_test for each in coverage.corpus) and not speech_to_phrase
    audit = run(wb.audit_steps(coverage)) if has_tests else None
    sections = wb.sections(coverage) if any(sentence.heading for sentence in coverage.corpus) else []
    if json:
        sentences = [places.fields(parse.sentence) | describe(parse) | _objection(parse, audit) for parse in coverage]
        print_json(
            {"total": coverage.total, "parsed": coverage.parsed, "accepted": coverage.accepted, "sentences": sentences}
            | ({"headings": [_section_as_json(each, places) for each in sections]} if sections else {})
            | ({"brackets": _scores_as_json(scores)} if scores.trees else {})
            | ({"repository": problems_as_json(audit.problems)} if audit else {})
        )
    else:
        rows = ((places.text(p.sentence), p.count_text, p.sentence, _remark(p, audit)) for p in coverage)
        print_table((places.heading, "parses", "sentence", "remark"), rows, f"{places.align}><<")
        if scores.errors:
            print()
            errors = ((each.times, each.kind, each.rule.notation()) for each in scores.errors[:_MOST_ERRORS])
            print_table(("times", "error", "rule"), errors, "><<")
        if sections:
            print()
            _print_sections(sections, places)
        print(f"\n{coverage}" + (f"\n{scores}" if scores.trees else "") + (f"\n{audit}" if audit else ""))
    surprises = set()
    for parse in coverage.surprises if strict else ():
        surprises.add((parse.sentence.source, parse.sentence.line))
        say(f"{parse.sentence.source}:{parse.sentence.line}: {parse.remark}")
    for problem in audit.problems if audit else ():
        if (problem.source, problem.line) not in surprises:
            say(problem)
    has_strays = any(each.kind in ("repository", "broken") for each in coverage.parser.grammar.warnings)
    if strict and (surprises or has_strays or (audit and audit.errors) or _is_merged(coverage.parser.grammar)):
        raise typer.Exit(1)


def _is_merged(grammar: wb.Grammar) -> bool:
    """Whether its files are rival grammars, so that a suite which passes says nothing of any one of them."""
    from workbench.grammar.rival_files import MERGED, rival_files

    return any(problem.kind == MERGED for problem in rival_files(grammar))


def _remark(parse: wb.Parse, audit: wb.Audit | None) -> str:
    if parse.sentence.ignored:
        return "ignored"
    return parse.remark or (audit and audit.objection(parse.sentence)) or ""


def _objection(parse: wb.Parse, audit: wb.Audit | None) -> dict[str, object]:
    objection = audit and audit.objection(parse.sentence)
    return {"as_expected": False, "objection": objection} if objection else {}


def _print_sections(sections: list[wb.Section], places: Places) -> None:
    from workbench.project.corpora import section_title

    def cells(section: wb.Section) -> tuple[object, ...]:
        own = section.tally
        shares = (
            f"{part:,} of {whole:,}" * bool(whole) for part, whole in [(own.covered, own.good), (own.let_in, own.bad)]
        )
        return section_title(section, places.names), *shares, own.ambiguous, own.mean_text, section.unexpected

    header = "heading", "coverage", "bad let in", "ambiguous", "mean parses", "unexpected"
    print_table(header, map(cells, sections), "<>>>>>")


def _section_as_json(section: wb.Section, places: Places) -> dict[str, object]:
    counts = asdict(section.tally) | {"parses": number_as_json(section.tally.parses), "unexpected": section.unexpected}
    return {"heading": section.heading or None} | ({"file": section.source} if places.names else {}) | counts


def _scores_as_json(scores: wb.Scores) -> dict[str, object]:
    def figures(counts: wb.BracketCounts) -> dict[str, object]:
        return {name: getattr(counts, name) for name in ("precision", "recall", "f1", "tag_accuracy")} | asdict(counts)

    errors = [{"kind": each.kind, "rule": each.rule.notation(), "times": each.times} for each in scores.errors]
    return figures(scores.overall) | {"parsed": figures(scores.parsed), "errors": errors}


def count_as_json(parse: wb.Parse) -> object:
    return number_as_json(parse.count)


def describe(parse: wb.Parse) -> dict[str, object]:
    best = parse.as_bracketed.tree if parse.as_bracketed else parse.best
    entry: dict[str, object] = {
        "line": parse.sentence.line,
        "tokens": parse.sentence.tokens,
        "parses": count_as_json(parse),
        "log_prob": finite(parse.log_prob),
        "unknown": parse.unknown,
        "best": best and str(best),
        "labels": parse.labels,
        "winner": parse.winner,
    }
    if parse.sentence.heading:
        entry["heading"] = parse.sentence.heading
    if meaning := best and best.meaning:
        entry["meaning"] = meaning
    if parse.winning:
        entry["slots"] = parse.slots()
    if parse.skipped:
        entry["skipped"] = parse.skipped
    elif not parse.parsed:
        entry["fragments"] = [str(fragment) for fragment in parse.fragments]
    if clash := parse.clash:
        entry["clash"] = {
            "rule": clash.rule and clash.rule.notation(),
            "rule_line": clash.rule and clash.rule.line,
            "span": [clash.start, clash.end],
            "feature": clash.feature,
            "values": clash.values,
            "sources": clash.sources,
            "origins": [(rule := side.origin) and {"rule": rule.notation(), "line": rule.line} for side in clash.sides],
            "text": str(clash),
        }
    if parse.sentence.expected is not None:
        entry |= {"expected": parse.sentence.expected, "as_expected": parse.as_expected}
    if parse.sentence.must_fit:
        entry["as_expected"] = parse.as_expected
        if parse.parsed and not parse.is_accepted:
            entry["misfit"] = parse.remark
    if parse.sentence.ignored:
        entry["ignored"] = True
    if parse.sentence.is_known_failure:
        entry["known_failure"] = True
    return entry
