from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import open_grammar, resolve_grammar
from workbench.cli.output import check_writable, print_json, run
from workbench.files.text import write_atomically
from workbench.problems import refusal


def phrases(
    grammar: options.GrammarPath,
    output: Annotated[str | None, typer.Option("--output", "-o", metavar="OUT.html", help="A page to print.")] = None,
    count: Annotated[int, typer.Option("--count", "-n", min=1, max=20, help="Sentences for each intent.")] = 3,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Show what can be said: a few sentences for each intent."""
    if output and not output.lower().endswith((".html", ".htm")):
        raise refusal(output, "the page's name must end in .html")
    if output:
        check_writable(output, grammar)
    found = run(wb.phrasebook_steps(open_grammar(resolve_grammar(grammar, encoding)), count))
    if output:
        write_atomically(output, wb.html_phrasebook(found).encode())
    if json:
        print_json({"labels": [each._asdict() for each in found]})
    elif output:
        print(f"Wrote {output}")
    else:
        for each in found:
            print(each.label, *each.sentences, sep="\n    ")
