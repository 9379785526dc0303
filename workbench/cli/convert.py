from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import resolve_grammar
from workbench.cli.output import check_writable, print_json, say, warn


def convert(
    grammar: options.GrammarPath,
    output: Annotated[str, typer.Option("--output", "-o", metavar="OUT", help="The file to write.")],
    to: Annotated[str | None, typer.Option(metavar="NOTATION", help="By default, OUT's suffix tells it.")] = None,
    normal_form: Annotated[
        bool, typer.Option("--normal-form", "--cnf", help="Bring it into Chomsky normal form, keeping probabilities.")
    ] = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Write a grammar in another notation or in Chomsky normal form, and say what could not be carried over."""
    from workbench.notations.conversion import TARGETS, notation_for
    from workbench.notations.registry import NOTATIONS
    from workbench.project.file_types import check_replaceable

    record, name = resolve_grammar(grammar, encoding), to or notation_for(output)
    if name not in TARGETS:
        raise typer.BadParameter(f"--to must be one of {', '.join(TARGETS)}")
    result = wb.convert(
        record.grammar_roots, name, encoding=record.encoding, read_as=record.notation, normal_form=normal_form
    )
    check_writable(output, grammar, *result.sources)
    check_replaceable(output, NOTATIONS[name])
    write_conversion(result, grammar, output)
    if json:
        print_json({"output": output, "notation": name, "losses": result.losses})
    else:
        print(f"Wrote {output} as {name}" + ", in Chomsky normal form" * normal_form)


def write_conversion(result: "wb.Conversion", grammar: str, output: str) -> None:
    from workbench.files.text import write_atomically

    write_atomically(output, result.text.encode())
    for loss in result.losses:
        say(f"{grammar}:1: warning: not carried over: {loss}")
    if result.text.startswith("#JSGF"):
        written = wb.loads_grammar(result.text, source=output, notation="jsgf")
        warn([each for each in wb.lint(written) if each.kind == "recursion"], "; `workbench lint` lists all")
