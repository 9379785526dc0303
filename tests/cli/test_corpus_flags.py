import typer
from typer.testing import CliRunner

import workbench as wb
from workbench.cli import options
from workbench.formats.corpus_options import CorpusOptions


@options.with_corpus_flags
def show(corpus: options.CorpusPath, encoding: options.Encoding = None, reading: CorpusOptions = options.AUTOMATIC):
    print(reading.to_json(), *wb.load_corpus(corpus, options=reading))


def invoke(*arguments):
    app = typer.Typer(rich_markup_mode=None)
    app.command()(show)
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_flags_become_options(tmp_path):
    (tmp_path / "c").write_bytes("A b:Č d.".encode("cp1250"))
    flags = "--encoding cp1250 --format csv --column 2 --delimiter : --no-header --final-punctuation drop"
    given = {"encoding": "cp1250", "format": "csv", "column": "2", "delimiter": ":", "header": False}
    assert invoke(tmp_path / "c", *flags.split()).output == f"{given | {'final_punctuation': 'drop'}} Č d\n"


def test_a_wrong_value_is_a_usage_error():
    result = invoke("c", "--format", "pdf")
    assert (result.exit_code, "format must be one of text, suite" in result.output) == (2, True)
