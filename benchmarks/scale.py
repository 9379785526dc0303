"""Time, memory and the window's longest stall with a lexicon of 200,000 words, at 10,000 and 100,000 sentences.

The files are generated. One sentence in a hundred needs a rule that the grammar lacks. The window needs a display.
"""

import argparse
import os
import random
import tempfile
import time
from pathlib import Path

from common import command, print_header, print_row

SIZES = 10_000, 100_000
WORDS = {"N": 120_000, "V": 40_000, "ADJ": 39_970, "P": 20, "DET": 10}
RULES = "S -> NP VP\nNP -> DET N | DET ADJ N | NP PP\nVP -> V | V NP | VP PP\nPP -> P NP\n"
SHAPES = "DET N V", "DET ADJ N V DET N", "DET N V DET N P DET ADJ N", "DET N P DET N V DET N P DET N"


def write_files(folder):
    chance, grammar = random.Random(0), folder / "large.cfg"
    grammar.write_text(RULES + "".join(f"{tag} -> '{tag.lower()}{n}'\n" for tag in WORDS for n in range(WORDS[tag])))

    def sentence(number):
        shape = chance.choice(SHAPES) if number % 100 else "DET N N V DET N"
        return " ".join(f"{tag.lower()}{chance.randrange(WORDS[tag])}" for tag in shape.split()) + "\n"

    corpora = [folder / f"{size}.txt" for size in SIZES]
    for size, corpus in zip(SIZES, corpora, strict=True):
        corpus.write_text("".join(map(sentence, range(size))))
    return grammar, corpora


def commands(grammar, corpora):
    print_header("command", *(f"{size:,} sentences" for size in SIZES))
    for name in "check", "suggest":
        print_row(name, *("{:.1f} s, {:.0f} MB".format(*command(name, grammar, c, "--json")) for c in corpora))


def stalls(grammar, corpus):
    from window import empty_window, keys, longest_stall

    import workbench as wb

    window = empty_window(grammar.parent)
    print_header(f"window, {SIZES[-1]:,} sentences", "until idle", "longest stall")
    for name, actions in {
        "opening, parsing and ranking": [lambda: window.files.open_paths([str(grammar), str(corpus)])],
        "scrolling the sentences": keys("Ctrl+2", *["PgDown"] * 20, "End", *["Up"] * 10),
        "marking a sentence": keys("I"),
        "scrolling the grammar": keys("Ctrl+3", *["PgDown"] * 20, "Ctrl+End", *["PgUp"] * 10),
        "rejecting": keys("Ctrl+1", "R"),
        "accepting a noun": [lambda: window.session.accept(wb.Rule("N", (wb.Word("samovar"),)))],
    }.items():
        start = time.perf_counter()
        stall = longest_stall(window, actions)
        print_row(name, f"{time.perf_counter() - start - 1:.1f} s", f"{stall * 1000:.0f} ms")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["commands", "window"])
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["WORKBENCH_HOME"] = scratch
        grammar, corpora = write_files(Path(scratch))
        if only != "window":  # first, since a child's peak memory starts from this process's
            commands(grammar, corpora)
        if only != "commands":
            stalls(grammar, corpora[-1])


if __name__ == "__main__":
    main()
