"""Marks made-up classes of sixty, and reports the time and how often the hint restores the solution.

Each student has a textbook grammar, as the solution builds it or in another way, with up to three random mistakes.
"""

import argparse
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from common import print_header, print_row, timed

import workbench as wb

LEXICON = """Det -> 'the' | 'a' | 'every'
N -> 'owl' | 'heron' | 'pond' | 'watch'
V -> 'sees' | 'feeds' | 'watch'
Adj -> 'grey' | 'old'
P -> 'near' | 'with'
Name -> 'Ada' | 'Ben'
Aux -> 'does'
"""
# The solution, and another grammar of the same language.
EXERCISES = {
    "English": (
        "S -> NP VP | Aux NP VP | VP\nNP -> Name | Det Nom | NP PP\nNom -> N | Adj Nom\n"
        "VP -> V | V NP | VP PP\nPP -> P NP\n" + LEXICON,
        "S -> Clause | Aux Clause | VP\nClause -> NP VP\nNP -> Base | Base PPs\nBase -> Name | Det N | Det Adjs N\n"
        "Adjs -> Adj | Adjs Adj\nVP -> V | V NP | V PPs\nPPs -> P Base | P Base PPs\n" + LEXICON,
    ),
    "expressions": (
        "E -> E '+' T | E '-' T | T\nT -> T '*' F | F\nF -> '(' E ')' | '-' F | 'id' | 'num'\n",
        "E -> T | T Op E\nOp -> '+' | '-' | '*'\nT -> '-' T | Atom\nAtom -> 'id' | 'num' | '(' E ')'\n",
    ),
    "as many a as b": (
        "S -> 'a' S 'b' S | 'b' S 'a' S |\n",
        "S -> 'a' B | 'b' A |\nA -> 'a' S | 'b' A A\nB -> 'b' S | 'a' B B\n",
    ),
}


def with_mistake(rules: list[wb.Rule], chance: random.Random) -> list[wb.Rule]:
    """Forget or invent a rule, or get one symbol wrong. The first rule keeps its mother, and so the start symbol."""
    symbols = list(dict.fromkeys(s for rule in rules if rule.word is None for s in (rule.lhs, *rule.rhs)))
    at = chance.choices(range(len(rules)), [1 if rule.word else 4 for rule in rules])[0]
    rule, side = rules[at], list(rules[at].rhs)
    kind, place = (
        chance.choice(["forget", "invent", "replace", "insert", "delete", "swap"]),
        chance.randrange(len(side) or 1),
    )
    if kind == "forget" and at:
        return rules[:at] + rules[at + 1 :]
    if kind == "invent":
        return [*rules, wb.Rule(rule.lhs, tuple(chance.choices(symbols, k=2)))]
    if kind == "swap" and side[1:]:
        side[place - 1], side[place] = side[place], side[place - 1]
    else:
        side[place : place + (kind != "insert")] = [chance.choice(symbols)] * (kind != "delete" or not side[1:])
    return [*rules[:at], replace(rule, rhs=tuple(side)), *rules[at + 1 :]]


def write_class(folder: Path, texts: tuple[str, str], size: int, chance: random.Random) -> dict[str, int]:
    """Return each student's number of mistakes."""
    made = {}
    for number in range(size):
        is_other, mistakes = chance.random() < 0.35, chance.choice([0, 1, 1, 1, 2, 2, 3])
        rules = list(wb.loads_grammar(texts[is_other]).rules)
        for _ in range(mistakes):
            rules = with_mistake(rules, chance)
        text = "".join(f"{rule}\n" for rule in rules)
        if chance.random() < 0.5:
            names = {name: f"C{n}" for n, name in enumerate(wb.loads_grammar(text).categories)}
            text = re.sub(r"'[^']*'|\w+", lambda found, names=names: names.get(found[0], found[0]), text)
        Path(folder, f"student{number}.cfg").write_text(text.replace("->", chance.choice(["->", "→"])), "utf-8")
        made[f"student{number}"] = mistakes
    return made


def marked(folder: Path) -> list[dict]:
    """Run the whole command, which also writes the table and the pages."""
    words = ["mark", folder / "solution.cfg", folder / "class", "-o", folder / "marks", "--json"]
    done = subprocess.run([sys.executable, "-m", "workbench", *words], capture_output=True, check=True)
    return json.loads(done.stdout)["submissions"]


def processor_time() -> float:
    return os.times().children_user + os.times().children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2, help="the search was tuned on 1")
    parser.add_argument("--size", type=int, default=60)
    parser.add_argument("--keep", type=Path, help="a folder for the classes and their marks")
    flags = parser.parse_args()
    print_header("exercise", "time", "processor", "wrong", "repaired", "with no more edits than mistakes", "in part")
    with tempfile.TemporaryDirectory() as temporary:
        for title, texts in EXERCISES.items():
            folder = Path(flags.keep or temporary, title)
            (folder / "class").mkdir(parents=True, exist_ok=True)
            (folder / "solution.cfg").write_text(texts[0], "utf-8")
            made = write_class(folder / "class", texts, flags.size, random.Random(flags.seed))
            before = processor_time()
            rows, seconds = timed(partial(marked, folder))
            times = f"{seconds:.0f} s", f"{processor_time() - before:.0f} s"
            wrong = [row for row in rows if row["wrongly_accepted"] or row["wrongly_rejected"]]
            assert not any(row["error"] for row in rows) and all(made[row["name"]] for row in wrong)
            hints = [(row["hint"], made[row["name"]]) for row in wrong if row["hint"]]
            whole = [hint["size"] <= mistakes for hint, mistakes in hints if hint["complete"]]
            print_row(title, *times, len(wrong), len(whole), sum(whole), len(hints) - len(whole))


if __name__ == "__main__":
    main()
