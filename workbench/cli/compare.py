from __future__ import annotations

from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.check import count_as_json
from workbench.cli.inputs import open_corpus, open_grammar
from workbench.cli.output import print_json, print_table, run


def compare(
    old: Annotated[str, typer.Argument(metavar="OLD", help="The grammar before.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The grammar after.")],
    corpus: options.CorpusPath,
    tokenized: options.Tokenized = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Show what a change of grammar gained and lost."""
    from workbench.acquisition.comparison import TITLES

    before, after = open_grammar(old, encoding), open_grammar(new, encoding)
    # Both must see the same tokens, so words are split by what either knows.
    sentences = open_corpus(corpus, wb.Grammar([*after.rules, *before.rules]), tokenized, encoding)
    found = run(wb.compare_steps(before, after, sentences))
    if json:
        totals = {"total": found.new.total, "old_parsed": found.old.parsed, "new_parsed": found.new.parsed}
        print_json(totals | {kind: [_describe(pair) for pair in getattr(found, kind)] for kind in TITLES})
        return
    print(f"before: {found.old}\nafter:  {found.new}")
    for kind, title in TITLES.items():
        if pairs := getattr(found, kind):
            print(f"\n{title}: {len(pairs):,}")
            rows = ((b.sentence.line, a.count_text, b.count_text, b.sentence) for a, b in pairs)
            print_table(("line", "before", "after", "sentence"), rows, ">>><")


def _describe(pair: wb.Difference) -> dict[str, object]:
    counts = {"old_parses": count_as_json(pair.old), "new_parses": count_as_json(pair.new)}
    return {"line": pair.new.sentence.line, "tokens": pair.new.tokens} | counts
