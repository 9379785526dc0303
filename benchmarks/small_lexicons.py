"""How many unknown words are ticked as safe, and how many of those are right, as a lexicon grows.

Each grammar has the 60 commonest rules of a treebank. A small lexicon has the corpus's commonest words, or those that
come first in it. A whole one has all words of other texts. A word is right if the treebank ever gives it that tag.
Weights are fitted on `tuning_cases`. The figures are from other documents, and the school tags were never fitted on.
"""

import random
import re
from collections import Counter, defaultdict
from typing import NamedTuple

from cases import LONGEST, coarse, from_treebank, plain
from common import arguments, print_header, print_row

import workbench as wb
from workbench.acquisition.new_words import new_words
from workbench.treebank.reading import load_treebank

RULES, SIZES = 60, (100, 300, 1000)
LEAST_SHARE = 0.1  # of a word's uses, for a small lexicon to list a tag of it
OPEN = re.compile("N|NN.*|Name|V|VB.?|JJ.?|Adj|RB|Adv|CD")
CLOSED = re.compile("CC|P?DT|Det|EX|IN|MD|POS|PRP.*|Pron|RP|TO|W.*")
SCHOOL = {
    **dict.fromkeys(("NN", "NNS"), "N"),
    **dict.fromkeys(("NNP", "NNPS"), "Name"),
    **dict.fromkeys(("VB", "VBZ", "VBP", "VBD"), "V"),
    **dict.fromkeys(("JJ", "JJR", "JJS"), "Adj"),
    **dict.fromkeys(("RB", "RBR", "RBS", "RP"), "Adv"),
    **dict.fromkeys(("DT", "PDT", "PRP$"), "Det"),
    **dict.fromkeys(("PRP", "EX"), "Pron"),
    **dict.fromkeys(("WDT", "WP", "WP$", "WRB"), "Wh"),
}


class Case(NamedTuple):
    size: str
    grammar: wb.Grammar
    corpus: wb.Corpus
    tags: dict[str, set[str]]  # each word's right ones


def school(node):
    """The parts of speech of a school grammar, with the participles apart."""
    return SCHOOL.get(node.label, plain(node)) if isinstance(node.children[0], str) else plain(node)


def tag_counts(trees, name):
    counts = defaultdict(Counter)
    for node in (node for tree in trees for node in tree.subtrees() if isinstance(node.children[0], str)):
        counts[node.children[0]][name(node)] += 1
    return counts


def cases_of(trees, others, name):
    """Yield the cases whose corpus is `trees`. `others` give the rules, and the whole lexicon."""
    whole, counts = from_treebank(others, RULES, name)[0], tag_counts(trees, name)
    tags = {word: set(each) for word, each in tag_counts([*trees, *others], name).items()}
    corpus = wb.Corpus(tuple(wb.Sentence(tuple(tree.leaves()), line) for line, tree in enumerate(trees, 1)))
    commonest = sorted(counts, key=lambda word: -counts[word].total())
    for size in (size for size in SIZES if size < len(counts) * 0.6):
        for words in commonest[:size], list(counts)[:size]:
            usual = ((w, tag) for w in words for tag, n in counts[w].items() if n >= LEAST_SHARE * counts[w].total())
            entries = [wb.Rule(tag, (wb.Word(word),)) for word, tag in usual]
            yield Case(f"{size:,}", wb.Grammar([*whole.phrasal_rules, *entries], whole.start), corpus, tags)
    yield Case("whole", whole, corpus, tags)


def short_trees(data, *parts):
    trees = (tree for part in parts for tree in load_treebank(data / "treebank" / f"{part}.ptb"))
    return [tree for tree in trees if 3 <= len(tree.leaves()) <= LONGEST]


def tuning_cases(data):
    """Yield the cases to fit on, each with its tag set's name. Their corpora are runs of the training documents."""
    trees = short_trees(data, "train")
    for name, start, length in (plain, 0, 600), (coarse, 600, 600), (plain, 1300, 150), (coarse, 1900, 150):
        own = trees[start : start + length]
        random.Random(start).shuffle(own)
        for case in cases_of(own, trees[:start] + trees[start + length :], name):
            yield name.__name__, case


def tally(case, acquires):
    coverage = wb.check(case.grammar, case.corpus)
    ranking = wb.suggest(coverage)
    firsts = [(ranking.edits_at(each.positions[0])[0].rule, each.is_safe) for each in new_words(ranking)]
    accepted = [each.rule for each in wb.acquire(coverage).accepted if each.kind == "lexical"] if acquires else []
    groups = {"first": [rule for rule, _ in firsts], "ticked": [rule for rule, safe in firsts if safe]}
    found = Counter(unknown=len({word for parse in coverage for word in parse.unknown}))
    for each in wb.word_categories(coverage).values():
        kind = "open" if OPEN.fullmatch(each.name) else "closed" if CLOSED.fullmatch(each.name) else "other"
        found.update({kind: 1, f"{kind} called closed": each.is_closed})
    for name, rules in (groups | {"accepted": accepted}).items():
        found.update({name: len(rules), f"{name} right": sum(rule.lhs in case.tags[rule.word] for rule in rules)})
    return found


def main():
    given = arguments(__doc__, acquire={"action": "store_true", "help": "also run all rounds of acquire"})
    trees, others = short_trees(given.data, "dev", "test"), short_trees(given.data, "train")
    random.Random(0).shuffle(trees)
    shares = {"first choice right": ("first right", "unknown")}
    for name in ("ticked", "accepted")[: 1 + given.acquire]:
        shares |= {name: (name, "unknown"), f"{name} right": (f"{name} right", name)}
    shares |= {f"{kind} classes called closed": (f"{kind} called closed", kind) for kind in ("closed", "open")}
    print_header("tags", "lexicon", "unknown words", *shares)
    for title, name in ("Penn", plain), ("school", school):
        tallies = defaultdict(Counter)
        for case in cases_of(trees, others, name):
            tallies[case.size].update(tally(case, given.acquire))
        for size, each in tallies.items():
            figures = (f"{each[a] / each[b]:.1%}" if each[b] else "" for a, b in shares.values())
            print_row(title, size, f"{each['unknown']:,}", *figures)


if __name__ == "__main__":
    main()
