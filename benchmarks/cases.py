"""Makes grammars with known holes, to measure the ranking on.

A case is a folder: grammar.cfg and corpus.txt for the workbench; removed.json, the answers; unseen.txt, further
sentences that need what was removed; and scrambled.txt, shuffled ones that the whole grammar rejects.
Even seeds are for tuning, and odd ones are kept aside. Every second case of each also loses words and gains noise.
The cases under young/ have a small grammar and unselected sentences; missing.json has what the treebank uses.
Those under open/ are like them, but are not fitted on, and also have trees. Those under other/ are of other
kinds than any that is fitted on.
"""

import json
import random
import re
from collections import Counter, defaultdict
from pathlib import Path

from common import arguments

import workbench as wb
from workbench import shipped
from workbench.treebank.reading import load_treebank

LONGEST, CORPUS_SIZE, LEAST_FAILURES = 25, 600, 4
LEAST_USES = 3  # in the whole treebank, for a rule to count as real
WITHHELD = Path(__file__).resolve().parent.parent / "tests" / "data" / "english_missing.cfg"
COARSE = {"NN": "N", "VB": "V", "JJ": "A", "RB": "R"}


def local_rules(tree, name, mirrored):
    for node in tree.subtrees():
        rhs = [name(child) if isinstance(child, wb.Tree) else wb.Word(child) for child in node.children]
        yield wb.Rule(name(node), tuple(rhs[::-1] if mirrored else rhs))


def from_treebank(trees, size, name, mirrored=False):
    """The commonest rules, the sentences that need no others, and the remaining sentences."""
    trees = [tree for tree in trees if 3 <= len(tree.leaves()) <= LONGEST]
    used = [set(local_rules(tree, name, mirrored)) for tree in trees]
    counts = Counter(rule for rules in used for rule in rules if not rule.word and rule.rhs != (rule.lhs,))
    common = set(sorted(counts, key=lambda rule: (-counts[rule], str(rule)))[:size])
    covered, others, lexicon = [], [], set()
    for tree, rules in zip(trees, used, strict=True):
        words = {rule for rule in rules if rule.word}
        (covered if rules - words <= common else others).append(tuple(tree.leaves()[:: -1 if mirrored else 1]))
        lexicon |= words
    return wb.Grammar(sorted(common | lexicon, key=str), name(trees[0])), covered, others


def plain(node):
    return re.sub(r"\W", lambda match: f"_{ord(match[0])}", node.label)


def coarse(node):
    return COARSE.get(node.label[:2], plain(node)) if isinstance(node.children[0], str) else plain(node)


def headed(node):
    """Verb phrases are told apart by the form of their first verb, as many grammars do."""
    tags = [each.label for each in node.subtrees() if each.label[:2] in ("VB", "MD", "TO")]
    form = {"VBZ": "fin", "VBD": "fin", "VBP": "fin", "MD": "fin"}.get(tags[0], tags[0][:3]) if tags else ""
    return plain(node) + (f"_{re.sub('[^A-Za-z]', '', form)}" if node.label == "VP" else "")


def all_trees(data):
    files = [data / "treebank" / f"{part}.ptb" for part in ("train", "dev", "test")]
    return [tree for file in files for tree in load_treebank(file)]


def whole_demo():
    demo = wb.load_grammar(shipped.DEMO_GRAMMAR)
    return wb.Grammar([*demo.rules, *wb.load_grammar(WITHHELD).rules], demo.start)


def families(data):
    trees = all_trees(data)
    yield "small", *from_treebank(trees, 200, plain)
    yield "large-mirrored", *from_treebank(trees, 500, plain, mirrored=True)
    yield "coarse", *from_treebank(trees, 150, coarse)
    yield "headed", *from_treebank(trees, 400, headed)
    whole = whole_demo()
    yield "demo", whole, [sentence.tokens for sentence in wb.load_corpus(shipped.DEMO_CORPUS, whole)], []
    atis = wb.load_grammar(data / "large" / "atis.cfg")
    trained = wb.train(atis, wb.load_corpus(data / "large" / "atis_sentences.txt"), wb.TrainingOptions(iterations=5))
    yield "atis", atis, [s for s in wb.generate(trained.grammar, 500, seed=0, max_length=16) if len(s) > 2], []


def failing(parser, sentences):
    return [
        parse.tokens for parse in wb.check(parser, wb.Corpus(tuple(map(wb.Sentence, sentences)))) if not parse.parsed
    ]


def without(grammar, removed):
    return wb.Grammar([rule for rule in grammar.rules if rule not in removed], grammar.start)


def missable_rules(grammar, coverage):
    """Rules of two or three categories without which several sentences fail."""
    for rule, parses in sorted(coverage.rule_use.items(), key=lambda pair: str(pair[0])):
        if len(rule.rhs) in (2, 3) and LEAST_FAILURES <= len(parses) <= coverage.total / 4:
            lost = failing(without(grammar, {rule}), [parse.tokens for parse in parses[:40]])
            if len(lost) >= LEAST_FAILURES:
                yield rule


def write_case(folder, grammar, corpus, spare, noise, missable, seed):
    chance, mixed = random.Random(seed), seed % 4 >= 2
    rules, words = chance.sample(missable, min(8, len(missable) // 2)), []
    if mixed:
        seen, tags = Counter(token for tokens in corpus for token in tokens), Counter(r.word for r in grammar.rules)
        sizes = Counter(rule.lhs for rule in grammar.rules if rule.word)
        open_class = [r for r in grammar.rules if r.word and tags[r.word] == 1 and sizes[r.lhs] >= 20]
        words = [rule for rule in open_class if 2 <= seen[rule.word] <= 8]
        words = chance.sample(words, min(25, len(words)))
    holed = without(grammar, {*rules, *words})
    corpus = corpus + (chance.sample(noise, min(15, len(noise))) if mixed else [])
    shuffled = [tuple(chance.sample(tokens, len(tokens))) for tokens in corpus]
    folder.mkdir(parents=True, exist_ok=True)
    wb.dump_grammar(holed, folder / "grammar.cfg")
    answers = {"rules": [[rule.lhs, rule.rhs] for rule in rules], "words": {rule.word: rule.lhs for rule in words}}
    (folder / "removed.json").write_text(json.dumps(answers), "utf-8")
    files = {"corpus": corpus, "unseen": failing(holed, spare), "scrambled": failing(grammar, shuffled)[:200]}
    for name, sentences in files.items():
        (folder / f"{name}.txt").write_text("".join(" ".join(tokens) + "\n" for tokens in sentences), "utf-8")


def write_young_case(folder, trees, size, name, mirrored):
    """Write a grammar of the commonest rules, which lacks the words of its corpus that no other tree has."""
    trees = [tree for tree in trees if 3 <= len(tree.leaves()) <= LONGEST]
    random.Random(size).shuffle(trees)
    grammar, _, _ = from_treebank(trees[CORPUS_SIZE:], size, name, mirrored)
    counts = Counter(rule for tree in trees for rule in local_rules(tree, name, mirrored))
    words = defaultdict(list)
    for rule in counts:
        if rule.word and rule.word not in grammar.words:
            words[rule.word].append(rule.lhs)
    rules = [[rule.lhs, rule.rhs, count] for rule, count in counts.items() if count >= LEAST_USES and not rule.word]
    folder.mkdir(parents=True, exist_ok=True)
    wb.dump_grammar(grammar, folder / "grammar.cfg")
    (folder / "missing.json").write_text(json.dumps({"rules": rules, "words": words}, default=str), "utf-8")
    sentences = (tree.leaves()[:: -1 if mirrored else 1] for tree in trees[:CORPUS_SIZE])
    (folder / "corpus.txt").write_text("".join(" ".join(tokens) + "\n" for tokens in sentences), "utf-8")
    return trees


def write_open_case(folder, trees, size):
    trees, chance = write_young_case(folder, trees, size, plain, False), random.Random(size)
    unseen = trees[CORPUS_SIZE : CORPUS_SIZE + 400]
    for name, part in ("corpus", trees[:CORPUS_SIZE]), ("unseen", unseen):
        (folder / f"{name}.ptb").write_text("".join(f"{with_plain_labels(tree)}\n" for tree in part), "utf-8")
    shuffled = (chance.sample(tree.leaves(), len(tree.leaves())) for tree in unseen if len(tree.leaves()) > 5)
    (folder / "scrambled.txt").write_text("".join(" ".join(tokens) + "\n" for tokens in shuffled), "utf-8")


def with_plain_labels(tree):
    children = tuple(with_plain_labels(child) if isinstance(child, wb.Tree) else child for child in tree.children)
    return wb.Tree(plain(tree), children, tree.start, tree.end)


def binarised(tree):
    """Long rules become chains to the right, through one further category for each mother."""
    children = [binarised(child) if isinstance(child, wb.Tree) else child for child in tree.children]
    while len(children) > 2:
        children[-2:] = [wb.Tree(f"{tree.label}Rest", tuple(children[-2:]), children[-2].start, tree.end)]
    return wb.Tree(tree.label, tuple(children), tree.start, tree.end)


def with_mothers(tree, mother=""):
    """Each phrase is told apart by the category above it."""
    if isinstance(tree.children[0], str):
        return tree
    children = tuple(with_mothers(child, tree.label) for child in tree.children)
    return wb.Tree(tree.label + mother, children, tree.start, tree.end)


def generated_trees(grammar, corpus):
    """Return the trees of sentences that a hand-written grammar generates, once it is trained on its own corpus."""
    trained = wb.train(grammar, corpus, wb.TrainingOptions(iterations=5)).grammar
    parser = wb.Parser(trained)
    return [parser.parse(tokens).best for tokens in dict.fromkeys(wb.generate(trained, 3000, seed=0, max_length=16))]


def write_young_cases(data, output):
    trees = all_trees(data)
    write_young_case(output / "coarse-80", trees, 80, coarse, False)
    write_young_case(output / "headed-180", trees, 180, headed, False)
    write_young_case(output / "mirrored-90", trees, 90, plain, True)
    write_young_case(output / "coarse-160", trees, 160, coarse, False)
    write_young_case(output / "mirrored-300", trees, 300, plain, True)
    write_open_case(output / "../other/binarised-120", list(map(binarised, trees)), 120)
    write_open_case(output / "../other/mothers-200", list(map(with_mothers, trees)), 200)
    demo, atis = whole_demo(), wb.load_grammar(data / "large" / "atis.cfg")
    write_open_case(output / "../other/demo-70", generated_trees(demo, wb.load_corpus(shipped.DEMO_CORPUS, demo)), 70)
    sentences = wb.load_corpus(data / "large" / "atis_sentences.txt")
    write_open_case(output / "../other/atis-200", generated_trees(atis, sentences), 200)
    for size in 60, 120, 250:
        write_open_case(output / f"../open/plain-{size}", trees, size)


def main():
    given = arguments(__doc__, output={"type": Path, "required": True}, seeds={"type": int, "default": 8})
    write_young_cases(given.data, given.output / "young")
    for name, grammar, covered, others in families(given.data):
        random.Random(0).shuffle(covered)
        size = min(CORPUS_SIZE, len(covered) * 5 // 6)
        corpus, spare, noise = covered[:size], covered[size:][:300], failing(grammar, others[:300])
        missable = list(missable_rules(grammar, wb.check(grammar, wb.Corpus(tuple(map(wb.Sentence, corpus))))))
        print(f"{name}: {len(corpus)} sentences, {len(missable)} rules that can be missed", flush=True)
        for seed in range(given.seeds):
            folder = given.output / ("aside" if seed % 2 else "tuning") / f"{name}-{seed}"
            write_case(folder, grammar, corpus, spare, noise, missable, seed)


if __name__ == "__main__":
    main()
