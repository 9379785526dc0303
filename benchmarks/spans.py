"""Would an encoder help to judge new rules, by how like the mother's other phrases their spans are?

For the first entries of open-text cases, it gives the chance that a real rule scores above another (AUC).
"""

import json
from collections import defaultdict

import numpy as np
from common import arguments, print_header, print_row

import workbench as wb

ENTRIES, SPANS, PHRASES = 100, 6, 150


def likeness(encoder, ranking, entries):
    """For each entry, by how much its spans are nearer to its mother's phrases than to any other category's."""
    phrases = defaultdict(dict)
    for parse in (parse for parse in ranking.coverage if parse.parsed):
        for node in (node for node in parse.best.subtrees() if node.end > node.start + 1):
            phrases[node.label][" ".join(parse.tokens[node.start : node.end])] = None
    means = {name: encoder.vectors(list(own)[:PHRASES]).mean(0) for name, own in phrases.items()}
    centres = np.array([mean / np.linalg.norm(mean) for mean in means.values()])
    for entry in entries:
        spans = [" ".join(each.parse.tokens[each.start : each.end]) for each in ranking.instances(entry)[:SPANS]]
        near = dict(zip(means, (encoder.vectors(spans) @ centres.T).mean(0), strict=True))
        yield near.pop(entry.lhs, 0) - max(near.values())


def auc(scores, is_real):
    return f"{np.mean(scores[is_real][:, None] > scores[~is_real]):.2f}"


def main():
    folder, encoder = arguments(__doc__).data, wb.load_encoder()
    print_header("case", "GP", "the encoder", "both")
    for case in sorted(path.parent for path in folder.glob("*-rules/missing.json")):
        grammar = wb.load_grammar(case / "grammar.cfg")
        ranking = wb.suggest(wb.check(grammar, wb.load_corpus(case / "corpus.txt", grammar, tokenized=True)))
        entries = [each for each in map(ranking.__getitem__, ranking.entries()[: 2 * ENTRIES]) if each.kind == "rule"]
        real = {(lhs, *rhs) for lhs, rhs, _ in json.loads((case / "missing.json").read_text("utf-8"))["rules"]}
        is_real = np.array([(each.lhs, *each.rhs) in real for each in entries[:ENTRIES]])
        scores = (
            np.log([each.gp for each in entries[:ENTRIES]]),
            np.array([*likeness(encoder, ranking, entries[:ENTRIES])]),
        )
        both = sum((each - each.mean()) / each.std() * share for each, share in zip(scores, (2, 1), strict=True))
        print_row(case.name, *(auc(each, is_real) for each in (*scores, both)))


if __name__ == "__main__":
    main()
