from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import read_grammar, resolve_grammar
from workbench.cli.output import print_json, problems_as_json, run
from workbench.problems import counted


def lint(
    grammar: options.GrammarPath,
    conflicts: Annotated[
        bool, typer.Option(help="Also find labels that share a sentence, and redundant rules.")
    ] = True,
    wildcards: Annotated[bool, typer.Option("--wildcards", help="Also list overlaps inside a wildcard.")] = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Find undefined, unreachable and unproductive categories, cycles, a doubtful start symbol, and conflicts."""
    record = resolve_grammar(grammar, encoding)
    loaded = read_grammar(record)
    found = run(wb.conflicts_steps(loaded)) if conflicts else None
    problems = wb.lint(loaded) + (found.warnings(wildcards) if found else [])
    if json:
        print_json({"problems": problems_as_json(problems)} | ({"conflicts": _as_json(found)} if found else {}))
        return
    for problem in problems:
        print(problem)
    own = loaded.own
    size = f"{counted(len(own.rules), 'rule')} and {counted(len(own.shown_categories), 'category', 'categories')}"
    print(f"{counted(len(problems), 'warning')} in {size}")
    if found:
        print(f"Conflicts: {found.method}")


def _as_json(found: "wb.Conflicts") -> dict[str, object]:
    overlaps = [
        {"labels": each.labels, "tokens": each.tokens, "shortest": each.is_shortest, "folded": each in found.folded}
        for each in found.overlaps
    ]
    keys = "pairs", "undecided", "sampled", "undecided_rules", "method"
    taken = [
        {"file": each.rule.source, "line": each.rule.line, "label": label, "tokens": tokens}
        for each in found.takeovers
        for label, tokens in each.taken.items()
    ]
    return {"overlaps": overlaps, "taken": taken} | {key: getattr(found, key) for key in keys}
