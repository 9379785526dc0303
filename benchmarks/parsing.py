"""Parsing ATIS and CommandTalk, against NLTK's LeftCornerChartParser in the same run.

NLTK only fills its charts. The workbench also counts the parses, sums their probability and builds the best tree.
"""

import contextlib
import tempfile
from concurrent.futures import ThreadPoolExecutor

from common import arguments, command, print_header, print_row, timed

import workbench as wb


def nltk_times(path, corpus):
    import nltk

    parser, loading = timed(lambda: nltk.LeftCornerChartParser(nltk.CFG.fromstring(path.read_text("latin-1"))))

    def fill_charts():
        for sentence in corpus:
            with contextlib.suppress(ValueError):  # an unknown word
                parser.chart_parse(sentence.tokens)

    return loading, timed(fill_charts)[1]


def measure(path, sentences, megabytes):
    grammar, loading = timed(lambda: wb.load_grammar(path))
    parser, compiling = timed(lambda: wb.Parser(grammar))
    corpus = wb.load_corpus(sentences, tokenized=True)
    assert all(parse.as_expected for parse in wb.check(parser, corpus)), "a count differs from the published one"

    def parse_all(executor=None):
        return [parse.best for parse in wb.check(parser, corpus, executor=executor)]

    ours = timed(parse_all, 9)[1]
    with ThreadPoolExecutor(1) as one:
        alone = timed(lambda: parse_all(one), 9)[1]
    their_loading, theirs = nltk_times(path, corpus)
    print_row(
        path.stem,
        f"{ours * 1000:.0f} ms",
        f"{theirs:.1f} s",
        f"{theirs / ours:.0f}×",
        f"{theirs / alone:.0f}×",
        f"{loading:.2f} + {compiling:.2f} s",
        f"{their_loading:.2f} s",
        f"{megabytes:.0f} MB",
    )


def main():
    large = arguments(__doc__).data / "large"
    cases = [(large / f"{name}.cfg", large / f"{name}_sentences.txt") for name in ("atis", "commandtalk")]
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (command("check", *cases[0], NUMBA_CACHE_DIR=cache)[0] for _ in range(2))
    print(f"`workbench check` on ATIS: {cold:.1f} s the first time, while kernels compile, and then {warm:.1f} s")
    memory = [command("check", *case)[1] for case in cases]
    print_header("grammar", "parsing", "NLTK", "ratio", "on one thread", "load + compile", "NLTK load", "peak memory")
    for case, megabytes in zip(cases, memory, strict=True):
        measure(*case, megabytes)


if __name__ == "__main__":
    main()
