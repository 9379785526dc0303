from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.compare import distinction_as_json
from workbench.cli.inputs import read_grammar, resolve_grammar
from workbench.cli.output import print_json, problems_as_json, run


def review(
    grammar: options.GrammarPath,
    base: Annotated[str, typer.Option(metavar="REVISION", help="The git revision to compare with.")] = "HEAD",
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Write up, as Markdown for a pull request, how a grammar differs from a git revision."""
    from workbench.evaluation.review import code
    from workbench.project.grammar_files import GrammarFiles
    from workbench.project.revisions import grammar_at

    record = resolve_grammar(grammar, encoding)
    files, new = GrammarFiles.read(record.grammar_roots, record.encoding, record.notation), read_grammar(record)
    found = run(wb.review_steps(grammar_at(files, base, new.matching.files_of_tests()), new))
    text = found.markdown(f"Changes to the grammar since {code(base)}")
    if json:
        checks = {"repository": problems_as_json(found.audit.problems)} if found.audit else {}
        print_json(distinction_as_json(found.distinction, 20) | checks | {"markdown": text})
    else:
        print(text, end="")
