"""Parsing with the Alvey grammar, against NLTK's FeatureChartParser in the same run.

Times are the process's CPU time. NLTK only fills its charts. The workbench also counts the parses, sums their
probability and builds the best tree, each time with a new parser that remembers no unification.
"""

import inspect
import time
from statistics import median

from common import arguments, command, print_header, print_row

import workbench as wb

COMPARED = 40


def cpu_time(function):
    start = time.process_time()
    result = function()
    return result, time.process_time() - start


def our_time(grammar, sentences, repeats):
    def parse_all(parser):
        return cpu_time(lambda: [parser.parse(sentence).best for sentence in sentences])[1]

    return median(parse_all(wb.Parser(grammar)) for _ in range(repeats))


def nltk_times(path, sentences):
    import nltk

    # Newer releases give up on a sentence after a few seconds.
    options = {"max_time": None} if "max_time" in inspect.signature(nltk.ChartParser).parameters else {}
    text = path.read_text("latin-1")
    parser, loading = cpu_time(lambda: nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text), **options))
    return loading, sum(cpu_time(lambda s=sentence: parser.chart_parse(s.tokens))[1] for sentence in sentences)


def main():
    given = arguments(__doc__, **{"without-nltk": {"action": "store_true", "help": "skip NLTK, which takes minutes"}})
    path, suite = given.data / "large" / "alvey.fcfg", given.data / "large" / "alvey_sentences.txt"
    megabytes = command("check", path, suite, "--tokenized")[1]
    grammar, loading = cpu_time(lambda: wb.load_grammar(path))
    parser, compiling = cpu_time(lambda: wb.Parser(grammar))
    sentences = wb.load_corpus(suite, tokenized=True).sentences
    first, everything = our_time(grammar, sentences[:COMPARED], 5), our_time(grammar, sentences, 3)
    print_header("sentences", "parsing", "load + compile", "peak memory of `workbench check`")
    print_row(f"first {COMPARED}", f"{first:.2f} s", f"{loading:.2f} + {compiling:.2f} s", "")
    print_row(f"all {len(sentences)}", f"{everything:.1f} s", "", f"{megabytes:.0f} MB")

    print_header("sentence", "published count", "ours")
    for number, parse in enumerate(map(parser.parse, sentences), 1):
        if not parse.as_expected:
            print_row(number, parse.sentence.expected, parse.count)

    if not given.without_nltk:
        their_loading, theirs = nltk_times(path, sentences[:COMPARED])
        with_loading = (theirs + their_loading) / (first + loading + compiling)
        print_header(f"NLTK, first {COMPARED}", "NLTK load", "ratio", "ratio with loading")
        print_row(f"{theirs:.1f} s", f"{their_loading:.1f} s", f"{theirs / first:.0f}×", f"{with_loading:.0f}×")


if __name__ == "__main__":
    main()
