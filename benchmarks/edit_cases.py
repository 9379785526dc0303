"""Changes that maintainers made to command grammars.

A case is a folder with `grammar.cfg`, the maintainer's `revised.cfg`, the labelled test sentences `corpus.ptb`, and
`unseen.txt`, a sample of what the revision gained. Its name begins with its language.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import workbench as wb
from workbench.evaluation.examples import EditSampler
from workbench.grammar.edits import Edit

LEFT_OUT = ("bg", "pl", "ro", "ru", "sl")  # of every fit. The figures that are reported come from these languages


@dataclass(eq=False)
class Case:
    path: Path

    @property
    def name(self) -> str:
        return self.path.name

    @cached_property
    def old(self) -> wb.Grammar:
        return wb.load_grammar(self.path / "grammar.cfg")

    @cached_property
    def revised(self) -> wb.Grammar:
        return wb.load_grammar(self.path / "revised.cfg")

    @cached_property
    def sentences(self) -> Sequence[wb.Sentence]:
        """The test sentences, each with its label."""
        return wb.load_corpus(self.path / "corpus.ptb", self.old, gold=True).sentences

    @cached_property
    def unseen(self) -> list[tuple[str, ...]]:
        return [tuple(line.split()) for line in (self.path / "unseen.txt").read_text("utf-8").splitlines()]

    @cached_property
    def intents(self) -> set[str]:
        return {line.split()[1].lstrip("(") for line in (self.path / "corpus.ptb").read_text("utf-8").splitlines()}

    @property
    def language(self) -> str:
        return self.name.split("-")[0]

    @cached_property
    def parser(self):
        return wb.Parser(self.old)

    @cached_property
    def wanted_labels(self):
        """Returns the labels that the revised grammar gives a sentence."""
        parser = wb.Parser(self.revised)
        return cache(lambda tokens: frozenset(parser.parse(tokens).labels))

    def corpus(self, labels: bool) -> wb.Corpus:
        return wb.Corpus(tuple(s if labels else wb.Sentence(s.tokens, s.line) for s in self.sentences))


def real_cases(folder: Path, fitted: bool) -> Iterator[Case]:
    """Yield the cases of the languages that were fitted on, or those of the others."""
    for path in sorted(each.parent for each in folder.rglob("revised.cfg")):
        if (path.name.split("-")[0] in LEFT_OUT) != fitted:
            yield Case(path)


def gained(parser: wb.Parser, sampler: EditSampler, edits: Sequence[Edit], count: int) -> list[tuple[str, ...]]:
    """Sample the sentences that edits add to a parser's grammar."""
    new = (tokens for tokens in sampler.samples(edits, 4 * count) if tokens and not parser.parse(tokens).parsed)
    return list(itertools.islice(new, count))
