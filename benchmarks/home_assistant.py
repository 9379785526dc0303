"""Agreement with hassil, Home Assistant's own matcher, the speed of both, and repairs that hassil judges.

DATA/home-assistant holds checkouts of the sentence templates, in either layout.
"""

import gc
import random
import re
import shutil
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import hassil
import numpy as np
import yaml
from common import arguments, print_header, print_row

import workbench as wb

REMOVED, MOST_ACCEPTS = 6, 15
JUDGED = 200  # tests of a language that hassil matches, and as many near misses
ONE_TEMPLATE = "language: en\nintents: {Greet: {data: [{sentences: [hello]}]}}"
TEMPLATE = re.compile(r"""^ +- ["'].*[<{\[].*\n(?= +- ["'])""", re.MULTILINE)  # with another one below it


def matcher(checkout: Path, language: str):
    """Load a language's files into hassil, and return a function from a sentence to its intents."""

    def documents(pattern):
        return [(path, yaml.load(path.read_bytes(), yaml.CSafeLoader) or {}) for path in sorted(checkout.glob(pattern))]

    whole = {"intents": {}, "lists": {}, "expansion_rules": {}, "settings": {}}
    for _, document in documents(f"sentences/{language}/*.yaml"):
        hassil.merge_dict(whole, document)
    for _, document in (
        pair for p in (f"rules/{language}/*", "lists/*.yaml", f"lists/{language}/*") for pair in documents(p)
    ):
        for key in "lists", "expansion_rules":
            whole[key] |= document.get(key, {})
    by_intent, schema = documents(f"sentences/{language}/*/*.yaml"), documents("intents.yaml")
    for path, document in by_intent:
        for block in [each for each in document["data"] if not each.get("speech_to_phrase")] or document["data"]:
            if isinstance(domains := block.get("name_domains"), str):
                domains = schema[0][1][path.parent.name]["slot_combinations"][path.stem]["name_domain_groups"][domains]
            if domains:
                block.setdefault("requires_context", {})["domain"] = domains
            whole["intents"].setdefault(path.parent.name, {"data": []})["data"].append(block)
    homes = [document for _, document in documents(f"tests/{language}/{'*/' * bool(by_intent)}*.yaml")]
    for slot, key in ("name", "entities"), ("area", "areas"), ("floor", "floors"):
        values = {repr(value): value for home in homes for value in map(list_value, home.get(key) or ())}
        whole["lists"][slot] = {"values": list(values.values())}
    whole["settings"]["filter_with_regex"] = False
    intents = hassil.Intents.from_dict(whole)
    return lambda text: tuple(
        sorted({r.intent.name for r in hassil.recognize_all(text, intents, intent_context={"area": "a"})})
    )


def list_value(thing: dict) -> dict:
    name, domain = (
        thing["name"].strip(),
        thing.get("domain") or ("." in thing.get("id", "") and thing["id"].split(".")[0]),
    )
    return {"in": name, "out": name, "context": {"domain": domain, **thing.get("attributes", {})} if domain else {}}


def near_misses(sentences: list[str], chance: random.Random) -> list[str]:
    """Drop, swap or replace a word of each sentence; a character, where sentences have no spaces."""
    space = " " * (sum(" " in each for each in sentences) > len(sentences) / 2)
    split = [each.split() if space else list(each) for each in sentences]
    vocabulary = sorted({word for words in split for word in words})
    for words in split:
        at = chance.randrange(len(words))
        pair = words[at : at + 2]
        words[at : at + 2] = chance.choice([pair[1:], pair[::-1], [chance.choice(vocabulary), *pair[1:]]])
    return [space.join(words) for words in split if words]


def cpu_timed(function):
    start = time.process_time()
    return function(), time.process_time() - start


def check(checkout: Path, language: str) -> wb.Coverage:
    grammar = wb.load_grammar(checkout / "sentences" / language)
    return wb.check(grammar, wb.load_corpus(checkout / "tests" / language, grammar))


def agreement(checkout: Path, language: str) -> None:
    tests = check(checkout, language)
    said = list(dict.fromkeys(str(parse.sentence) for parse in tests))
    said = random.Random(0).sample(said, min(JUDGED, len(said)))
    texts, peer = said + near_misses(said, random.Random(0)), matcher(checkout, language)
    gc.collect()  # or whichever side came upon the garbage of all this loading would pay for it
    ours, seconds = cpu_timed(lambda: [tests.parser.parse(text).labels for text in texts])
    theirs, peer_seconds = cpu_timed(lambda: list(map(peer, texts)))
    agreed = sum(one == other for one, other in zip(ours, theirs, strict=True))
    counts = f"{agreed:,} of {len(texts):,}", f"{tests.accepted:,} of {tests.total:,}"
    print_row(
        f"{checkout.name} {language}",
        *counts,
        f"{seconds:.2f} s",
        f"{peer_seconds:.0f} s",
        f"{peer_seconds / seconds:.0f}×",
    )


def our_matcher(checkout: Path, language: str):
    parser = wb.Parser(wb.load_grammar(checkout / "sentences" / language))
    return lambda text: parser.parse(text).labels


def fresh_run(load, checkout: Path, language: str, texts: list[str]):
    """Return the intents, and the CPU times of matching, of that with loading, and of the whole process."""
    if load is our_matcher:  # its modules and kernels, which hassil's side has imported by now too
        wb.Parser(wb.loads_grammar(ONE_TEMPLATE, source="one.yaml", notation="built-in=none")).parse("hello")
    match, loading = cpu_timed(lambda: load(checkout, language))
    loading += cpu_timed(lambda: gc.collect(1))[1]  # it is due, and would otherwise count as matching
    intents, matching = cpu_timed(lambda: list(map(match, texts)))
    return intents, np.array([matching, loading + matching, time.process_time()])


def from_the_start(checkout: Path, language: str) -> None:
    """Match all of a language's tests, and a near miss of each. Every run has a new process, so nothing is cached."""
    said = list(dict.fromkeys(str(parse.sentence) for parse in check(checkout, language)))
    texts = said + near_misses(said, random.Random(0))
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        loaders = our_matcher, matcher, our_matcher, our_matcher
        runs = [pool.submit(fresh_run, load, checkout, language, texts).result() for load in loaders]
    theirs, peer_seconds = runs.pop(1)
    seconds = np.median([each for _, each in runs], axis=0)
    agreed = sum(one == other for one, other in zip(runs[0][0], theirs, strict=True))
    times = (f"{peer / own:.1f}× ({own:.2f} s, {peer:.0f} s)" for own, peer in zip(seconds, peer_seconds, strict=True))
    print_row(f"{checkout.name} {language}", f"{agreed:,} of {len(texts):,}", *times)


def repairs(checkout: Path, language: str, seed: int) -> None:
    """Remove some templates from a copy, and accept the first hypothesis until no test fails that passed before."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copytree(checkout, Path(folder, "copy"), copy_function=shutil.copyfile))
        chance = random.Random(seed)
        for path in copy, *copy.rglob("*/"):
            path.chmod(0o700)
        before = check(copy, language)
        passed = {str(parse.sentence): parse.sentence.label for parse in before if parse.is_accepted}
        misses = [text for text in near_misses(list(passed), chance) if not before.parser.parse(text).parsed]
        files = [
            p for p in sorted(copy.glob(f"sentences/{language}/**/[!_]*.yaml")) if TEMPLATE.search(p.read_text("utf-8"))
        ]
        for path in chance.sample(files, REMOVED):
            path.write_text(TEMPLATE.sub("", path.read_text("utf-8"), 1), "utf-8")
        coverage, accepts = check(copy, language), 0
        broken = {str(parse.sentence) for parse in coverage.failures} & passed.keys()
        while accepts < MOST_ACCEPTS and broken & {str(parse.sentence) for parse in coverage.failures}:
            if not (ranking := wb.suggest(coverage)):
                break
            project = wb.Project(copy / "sentences" / language)
            project.accept(ranking[0])
            project.save()
            coverage, accepts = check(copy, language), accepts + 1
        peer, failing = matcher(copy, language), {str(parse.sentence) for parse in coverage.failures}
        repaired = sum(passed[text] in peer(text) for text in broken - failing)
        let_in = sum(coverage.parser.parse(text).parsed for text in misses)
    print_row(f"{checkout.name} {language}", f"{repaired} of {len(broken)}", accepts, f"{let_in} of {len(misses):,}")


def main() -> None:
    tables = ["sample", "whole", "repairs"]
    args = arguments(
        __doc__, seed={"type": int, "default": 0}, only={"nargs": "+", "choices": tables, "default": tables}
    )
    folders = sorted((args.data / "home-assistant").glob("*/sentences/*/"))
    languages = [(folder.parent.parent, folder.name) for folder in folders]
    measures = {
        "sample": (agreement, "same intents as hassil", "own tests pass", "matching", "hassil", "ratio"),
        "whole": (from_the_start, "same intents as hassil", "matching", "with loading", "with the process's start"),
        "repairs": (partial(repairs, seed=args.seed), "broken tests repaired", "accepts", "near misses let in"),
    }
    for measure, *columns in map(measures.get, args.only):
        print_header("language", *columns)
        for checkout, language in languages:
            measure(checkout, language)


if __name__ == "__main__":
    main()
