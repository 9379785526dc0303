from __future__ import annotations

import math
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import parse_corpus
from workbench.cli.output import finite, print_json, print_table, say


def check(
    grammar: options.GrammarPath,
    corpus: options.CorpusPath,
    tokenized: options.Tokenized = False,
    json: options.Json = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if a sentence does not behave as it should.")
    ] = False,
    encoding: options.Encoding = None,
    max_length: options.MaxLength = None,
) -> None:
    """Show which sentences parse, in how many ways, and why the others fail."""
    coverage = parse_corpus(grammar, corpus, tokenized, encoding, max_length)
    if json:
        sentences = [describe(parse) for parse in coverage]
        print_json({"total": coverage.total, "parsed": coverage.parsed, "sentences": sentences})
    else:
        rows = ((p.sentence.line, p.count_text, p.sentence, p.remark) for p in coverage)
        print_table(("line", "parses", "sentence", "remark"), rows, ">><<")
        print(f"\n{coverage}")
    if strict and (wrong := [parse for parse in coverage if not parse.as_expected]):
        for parse in wrong:
            say(f"{corpus}:{parse.sentence.line}: {parse.remark}")
        raise typer.Exit(1)


def count_as_json(parse: wb.Parse) -> object:
    return "infinite" if parse.count == math.inf else parse.count


def describe(parse: wb.Parse) -> dict[str, object]:
    best = parse.best
    entry: dict[str, object] = {
        "line": parse.sentence.line,
        "tokens": parse.tokens,
        "parses": count_as_json(parse),
        "log_prob": finite(parse.log_prob),
        "unknown": parse.unknown,
        "best": best and str(best),
    }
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
            "text": str(clash),
        }
    if parse.sentence.expected is not None:
        entry |= {"expected": parse.sentence.expected, "as_expected": parse.as_expected}
    return entry
