"""Real changes played backwards: how close `tighten` comes to undoing what a maintainer added.

The revised grammar is given, with the test sentences that the old one rejects as bad ones. The first entry is accepted,
up to ten times, while any of those parses. Recall is the share of the maintainer's gain that is gone again, and
precision the share of what is gone that the old grammar rejects too.
"""

from statistics import mean

from common import arguments, print_header, print_row
from edit_cases import Case, gained, real_cases

import workbench as wb
from workbench.evaluation.examples import EditSampler
from workbench.grammar.edits import Edit, apply_edits

ROUNDS = 10
TUNED_ON = ("de", "en")


def play(case: Case) -> dict[str, float]:
    marks = {each.tokens: case.parser.parse(each.tokens).parsed for each in case.sentences}
    corpus = wb.Corpus(tuple(wb.Sentence(tokens, expected=is_good) for tokens, is_good in marks.items()))
    coverage = wb.check(case.revised, corpus)
    good, bad = ({p.tokens for p in coverage if p.parsed and marks[p.tokens] == wanted} for wanted in (True, False))
    claimed = []
    for _ in range(ROUNDS):
        if not any(parse.parsed for parse in coverage if parse.tokens in bad) or not (found := wb.tighten(coverage)):
            break
        claimed.append(found[0].gp)
        coverage = wb.check(apply_edits(coverage.parser.grammar, found[0].edits)[0], corpus)
    parser, parsed = coverage.parser, {parse.tokens for parse in coverage if parse.parsed}
    kept = set(parser.grammar.rules)
    back = [Edit.add(rule) for rule in case.revised.rules if rule not in kept]
    lost = gained(parser, EditSampler(case.revised), back, 200)
    precision = mean([not case.parser.parse(tokens).parsed for tokens in lost] or [0])
    recall = mean(not parser.parse(tokens).parsed for tokens in case.unseen)
    return {
        "bad shut out": len(bad - parsed) / len(bad),
        "good lost": len(good - parsed),
        "mean GP": mean(claimed or [0]),
        "precision": precision,
        "recall": recall,
        "F1": 2 * precision * recall / (precision + recall or 1),
    }


def main():
    data = arguments(__doc__).data
    cases = [*real_cases(data, True), *real_cases(data, False)]
    print_header("languages", "cases", "bad shut out", "good lost", "mean GP", "precision", "recall", "F1")
    for is_tuned in False, True:
        scores = [play(case) for case in cases if case.name.startswith(TUNED_ON) == is_tuned]
        means = (f"{mean(each[key] for each in scores):.2f}" for key in scores[0])
        print_row("English and German" if is_tuned else "others", len(scores), *means)


if __name__ == "__main__":
    main()
