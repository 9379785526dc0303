from __future__ import annotations

import math
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import open_grammar, resolve_grammar
from workbench.cli.output import check_picture, print_json, print_table, say, write_picture
from workbench.problems import refusal, short_path


def count(
    grammar: options.GrammarPath,
    max_length: Annotated[
        int | None, typer.Option(min=0, max=500, help="Count up to so many words.  [default: all, or 10 if endless]")
    ] = None,
    top: Annotated[int, typer.Option(min=0, help="How many rules the table lists.")] = 15,
    picture: Annotated[
        str | None,
        typer.Option("--picture", "-o", metavar="OUT", help="Draw where they come from: .svg, .pdf, .png or .tex."),
    ] = None,
    speech_to_phrase: options.SpeechToPhrase = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Count a grammar's derivations, and show which labels and rules make them."""
    if picture is not None:
        check_picture(picture, grammar)
    counts = wb.count(open_grammar(resolve_grammar(grammar, encoding), speech_to_phrase), max_length)
    if counts.has_overflow and counts.total == math.inf:
        raise refusal(grammar, f"there are {counts}. Optional parts inside each other do that")
    if counts.is_cut_short:
        say(f"{grammar}:1: warning: the features make too many categories to count any longer sentences")
    if counts.total == math.inf:
        say(f"{grammar}:1: warning: a cycle takes no words, so derivations are endless; `workbench lint` names it")
    if picture is not None:
        _draw(counts.phrasings or counts, picture)
    if json:
        print_json(_as_json(counts) | ({"phrasings": _as_json(counts.phrasings)} if counts.phrasings else {}))
    else:
        _print(counts, top)


def _draw(counts: wb.Counts, path: str) -> None:
    from workbench.figures.counts import counts_diagram

    write_picture(counts_diagram(counts), path)


def number_as_json(count: int | float) -> object:
    return "infinite" if count == math.inf else count


def _as_json(counts: wb.Counts) -> dict[str, object]:
    from workbench.notations.registry import notation_of

    spell = notation_of(counts.grammar).spell_unweighted
    rules = [
        {"file": rule.source, "line": rule.line, "text": spell(rule), "derivations": number_as_json(count)}
        for rule, count in counts.largest_rules()
    ]
    return {
        "total": number_as_json(counts.total),
        "max_length": counts.max_length,
        "by_length": list(map(number_as_json, counts.by_length)),
        "labels": {name: number_as_json(count) for name, count in counts.labels.items()},
        "rules": rules,
    }


def _print(counts: wb.Counts, top: int) -> None:
    from workbench.evaluation.counting import count_text, share_of, totals_text
    from workbench.notations.registry import notation_of

    def cells(each: wb.Counts, name: str) -> tuple[str, str]:
        share = share_of(each.labels[name], each.total)
        return count_text(each.labels[name]), "" if share is None else f"{share:.1%}"

    kinds = {"phrasings": counts.phrasings, "derivations": counts} if counts.phrasings else {"derivations": counts}
    unit, first = next(iter(kinds.items()))
    if len(counts.labels) > 1:
        rows = ((*(cell for each in kinds.values() for cell in cells(each, name)), name) for name in first.labels)
        print_table((*(cell for kind in kinds for cell in (kind, "share")), "label"), rows, ">>" * len(kinds) + "<")
        print()
    show, has_files = notation_of(counts.grammar).show, len({rule.source for rule in counts.rules}) > 1
    places = (
        (count_text(count), f"{short_path(rule.source)}:" * has_files + str(rule.line), show(rule))
        for rule, count in first.largest_rules()[:top]
    )
    print_table((unit, "file:line" if has_files else "line", "rule"), places, "><<" if has_files else ">><")
    print(
        "\n"
        + totals_text(counts)
        + ("" if counts.max_length is None or counts.is_cut_short else ". --max-length counts to another length")
    )
