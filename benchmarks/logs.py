"""How triage and the first list do on logs of what people said, and what they cost beside `check`.

The list's first ten entries are accepted, three times over. hassil is not needed: the winner is the workbench's own.
"""

import random
import shutil
import tempfile
from collections import Counter
from pathlib import Path
from statistics import mean

from common import arguments, command_usage, print_header, print_row
from log_cases import Log, real_logs

import workbench as wb

ROUNDS, ENTRIES, KEYS, LARGE = 3, 10, 50, (10_000, 40_000)


def is_right(row: dict[str, str], parser: wb.Parser) -> bool:
    parse = parser.parse(row["text"])
    values = set(filter(None, row["values"].lower().split("|")))
    return parse.winner in row["intents"].split() and values <= {str(each).lower() for each in parse.slots().values()}


def triage_figures(log: Log, encoder) -> list[float]:
    guesses = [(each, log.answers[each.sentence.line]) for each in wb.triage(log.coverage, encoder=encoder).sentences]
    return [
        mean(each.label in right for each, right in guesses if right),
        mean(each.label is None for each, right in guesses if not right),
        mean(each.confidence for each, _ in guesses),
        mean(each.label in (right or {None}) for each, right in guesses),
        *after_keys(log, encoder),
    ]


def after_keys(log: Log, encoder) -> tuple[float, float]:
    """Answer the largest open group with what most of it means. Another label than the guess takes two keys."""
    coverage, keys, verdicts = log.coverage, 0, []
    while keys < KEYS:
        group = next(each for each in wb.triage(coverage, encoder=encoder).groups if not each.is_confirmed)
        label = Counter(each for line in group.lines for each in log.answers[line] or {None}).most_common(1)[0][0]
        keys += 1 + (label not in (group.label, None))
        verdicts += [label in (log.answers[line] or {None}) for line in group.lines]
        answer = {"gold": label, "must_fit": True} if label else {"ignored": True}
        sentences = (wb.Sentence(s.tokens, s.line, **answer) if s.line in group.lines else s for s in coverage.corpus)
        coverage = wb.check(coverage.parser, wb.Corpus(tuple(sentences)), earlier=coverage)
    return len(verdicts) / len(log.coverage.failures), mean(verdicts)


def repair_figures(log: Log, labels: bool, encoder) -> list[float]:
    rows = dict(enumerate(log.rows("log"), 1))
    known = ((s, rows[s.line]["intents"].split()) for s in log.coverage.corpus)
    labelled = (wb.Sentence(s.tokens, s.line, gold=intents[0], must_fit=True) for s, intents in known if intents)
    corpus, taken = wb.Corpus(tuple(labelled)) if labels else log.coverage.corpus, []
    with tempfile.TemporaryDirectory() as folder:
        checkout = shutil.copytree(log.files[0].parents[1], Path(folder, "checkout"))
        files = [checkout / "sentences" / log.files[0].name, log.files[1]]
        project, parser = wb.Project(files), log.coverage.parser
        for _ in range(ROUNDS):
            ranking = wb.suggest(wb.check(parser, corpus), encoder=encoder)
            entries = [each for each in map(ranking.__getitem__, ranking.entries()[:ENTRIES]) if project.accept(each)]
            project.save()
            parser = wb.Parser(wb.load_grammar(files))
            taken += [(each.gp, mean(is_right(rows[line], parser) for line in each.lines) >= 0.8) for each in entries]
    unseen = [row for row in log.rows("unseen") if row["intents"]]
    others = [row for row in log.rows("unseen") if not row["intents"]]
    return [
        mean(is_right(row, parser) - (row["was"] == "right") for row in unseen),
        mean(parser.parse(r["text"]).parsed and not is_right(r, parser) and r["was"] != "wrong" for r in unseen),
        mean(parser.parse(row["text"]).parsed and not row["was"] for row in others),
        mean(sound for _, sound in taken[:ENTRIES]),
        mean(sound for _, sound in taken),
        mean(gp for gp, _ in taken),
    ]


def cost(log: Log, name: str, lines: Path) -> list[str]:
    inputs = log.files[0], lines, "--with", log.files[1], "--layout", "lines", "--json"
    (checking, _), (seconds, peak) = command_usage("check", *inputs), command_usage(name, *inputs)
    return [f"{seconds:.1f} s", f"{seconds / checking:.1f}×", f"{peak:.0f} MB"]


def larger(log: Log, size: int, path: Path) -> Path:
    """Write a log of different lines: its own, each with two more of its words."""
    chance, lines = random.Random(0), [str(each) for each in log.coverage.corpus]
    words = " ".join(lines).split()
    path.write_text("".join(f"{chance.choice(lines)} {' '.join(chance.choices(words, k=2))}\n" for _ in range(size)))
    return path


def main():
    given = arguments(__doc__, model={"help": "also measure with this encoder"})
    logs, encoders = list(real_logs(given.data)), [None, *([wb.load_encoder(given.model)] if given.model else [])]
    print_header("log", "encoder", "labelled right", "foreign found", "confidence", "held up", "settled", "rightly")
    for log, encoder in ((log, encoder) for log in logs for encoder in encoders):
        print_row(log.path.name, bool(encoder), *(f"{each:.2f}" for each in triage_figures(log, encoder)))
    print_header("log", "labels", "encoder", "gain", "wrong", "foreign", "first 10 sound", "sound", "mean GP")
    for log, labels, encoder in (
        (log, *way) for log in logs for way in [*((False, e) for e in encoders), (True, None)]
    ):
        print_row(log.path.name, labels, bool(encoder), *(f"{x:.3f}" for x in repair_figures(log, labels, encoder)))
    print_header("log", "command", "processor time", "of check", "peak memory")
    for log in logs:
        print_row(log.path.name, "suggest", *cost(log, "suggest", log.path / "log.txt"))
    with tempfile.TemporaryDirectory() as folder:
        for size in LARGE:
            print_row(
                f"{size:,} lines", "triage", *cost(logs[-1], "triage", larger(logs[-1], size, Path(folder, "l.txt")))
            )


if __name__ == "__main__":
    main()
