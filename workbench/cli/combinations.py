from typing import Annotated

import typer

from workbench.cli import options
from workbench.cli.inputs import read_grammar, resolve_grammar
from workbench.cli.output import print_json, print_table
from workbench.problems import refusal


def combinations(
    grammar: options.GrammarPath,
    everything: Annotated[bool, typer.Option("--all", help="Also list those that the language has.")] = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """List the intents and slot combinations that a language of Home Assistant lacks, with English examples."""
    from workbench.notations.registry import notation_of
    from workbench.notations.repository import missing_first, summary

    loaded = read_grammar(resolve_grammar(grammar, encoding))
    if (repository := notation_of(loaded).repository(loaded)) is None:
        raise refusal(
            grammar, "this is no language of a checkout with an intents.yaml, which declares the combinations"
        )
    found = missing_first(repository.combinations())
    if json:
        print_json({"combinations": [each._asdict() for each in found]})
        return
    shown = [each for each in found if everything or not each.templates]
    rows = ((c.intent, c.name, c.importance, c.templates or "missing", c.english_example) for c in shown)
    print_table(("intent", "combination", "importance", "templates", "in English"), rows, "<<<><")
    print(f"\n{summary(found)}")
