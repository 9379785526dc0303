import itertools
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.check import describe
from workbench.cli.inputs import make_parser, open_grammar
from workbench.cli.output import finite, print_json


def parse(
    grammar: options.GrammarPath,
    sentence: Annotated[str, typer.Argument(metavar="SENTENCE", help="The sentence, in quotes.")],
    trees: Annotated[int, typer.Option("--trees", "-n", min=1, help="How many trees to show.")] = 3,
    tokenized: options.Tokenized = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
    max_length: options.MaxLength = None,
) -> None:
    """Show a sentence's best trees, or its best fragments."""
    parser = make_parser(open_grammar(grammar, encoding), max_length)
    result = parser.parse(wb.Sentence(wb.tokenize(sentence, parser.grammar, tokenized=tokenized), line=1))
    best = list(itertools.islice(result.trees(), trees))
    if json:
        listed = [{"tree": str(tree), "log_prob": finite(log_prob)} for tree, log_prob in best]
        print_json(describe(result) | {"trees": listed})
    elif result.parsed:
        print(f"parses: {result.count_text}, log probability {result.log_prob:.4f}")
        for number, (tree, log_prob) in enumerate(best, 1):
            print(f"\n{number}. log probability {log_prob:.4f}\n{tree.pretty()}")
    else:
        print(f"no parse; {result.remark}")
        for fragment in () if result.skipped else result.fragments:
            print(fragment if isinstance(fragment, str) else fragment.pretty())
