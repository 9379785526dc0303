"""Logs of what people said to an assistant, with the right answers.

A case is a folder with `case.json`, which names a checkout of Home Assistant's templates and a language, the home's
`names.yaml`, the `log.txt`, and `answers.tsv`: for each line its part, its intents, its values and how it fared.
"""

import csv
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import workbench as wb


@dataclass(eq=False)
class Log:
    path: Path

    @cached_property
    def about(self) -> dict[str, str]:
        return json.loads((self.path / "case.json").read_text("utf-8"))

    @property
    def files(self) -> list[Path]:
        templates = self.path / self.about["checkout"] / "sentences" / self.about["language"]
        return [templates.resolve(), self.path / "names.yaml"]

    @cached_property
    def grammar(self) -> wb.Grammar:
        return wb.load_grammar(self.files)

    def rows(self, part: str) -> list[dict[str, str]]:
        with (self.path / "answers.tsv").open(encoding="utf-8") as file:
            return [row for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE) if row["part"] == part]

    @cached_property
    def answers(self) -> dict[int, set[str]]:
        """By line, the intents that would be right. A foreign line has none."""
        return {line: set(row["intents"].split()) for line, row in enumerate(self.rows("log"), 1)}

    @cached_property
    def coverage(self) -> wb.Coverage:
        corpus = wb.load_corpus(self.path / "log.txt", self.grammar, layout="lines")
        return wb.check(self.grammar, corpus)


def real_logs(folder: Path) -> Iterator[Log]:
    return (Log(path.parent) for path in sorted(folder.rglob("answers.tsv")))
