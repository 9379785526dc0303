"""Arguments and options that several commands share."""

from typing import Annotated

import typer

GrammarPath = Annotated[str, typer.Argument(metavar="GRAMMAR", help="A .cfg or .pcfg file.")]
CorpusPath = Annotated[str, typer.Argument(metavar="CORPUS", help="Sentences, or an NLTK test suite.")]
Output = Annotated[str, typer.Option("--output", "-o", metavar="OUT", help="The grammar to write.")]
Tokenized = Annotated[bool, typer.Option("--tokenized", help="One sentence a line, split at white space.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Encoding = Annotated[str | None, typer.Option(help="The encoding of files that are not Unicode.")]
MaxLength = Annotated[int | None, typer.Option(min=1, help="Skip longer sentences.  [default: 500]")]
