"""An open grammar and its corpora, with the work done on them."""

import difflib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from workbench.formats.cfg_edit import add_rule
from workbench.formats.cfg_weights import with_weights
from workbench.formats.corpus_options import Choices, CorpusOptions
from workbench.formats.text import StrPath, TextFile
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.problems import InputError, Problem, refusal
from workbench.project.history import Change, Decision, Mark, Review, sentence_key, splice_between
from workbench.project.record import CorpusEntry, Record
from workbench.project.sources import GrammarFile, OpenCorpus, ProjectFile, same_file

_AUTOMATIC = CorpusOptions()


class Project:
    """The grammar's text is the truth: everything else is computed from it. Only saving writes to disk.

    The corpus is read as `load_corpus` would with the same keywords. `encoding` also concerns the grammar.
    """

    def __init__(
        self,
        grammar: StrPath,
        corpus: StrPath | None = None,
        *,
        options: CorpusOptions = _AUTOMATIC,
        **choices: Unpack[Choices],
    ) -> None:
        options = replace(options, **choices)
        self._begin(GrammarFile.read(grammar, options.encoding), Record(os.fspath(grammar)), None)
        if corpus is not None:
            self.open_corpus(corpus, options)

    @staticmethod
    def open(path: StrPath) -> "Project":
        """Read a project file. A corpus that has gone stays listed, and does not keep the rest from opening."""
        file = ProjectFile.read(path)
        return Project._of(GrammarFile.read(file.record.grammar, file.record.encoding), file.record, file)

    @staticmethod
    def _of(grammar: GrammarFile, record: Record, file: ProjectFile | None) -> "Project":
        project = Project.__new__(Project)
        project._begin(grammar, record, file)
        return project

    def _begin(self, grammar: GrammarFile, record: Record, file: ProjectFile | None) -> None:
        self._grammar, self._file, self._text = grammar, file, grammar.content.text
        self._corpora = tuple(map(OpenCorpus.read, record.corpora))
        self._review, self._tuning = record.review, record.tuning
        self._done: list[Change] = []
        self._undone: list[Change] = []

    @property
    def path(self) -> Path | None:
        """The project file, if there is one."""
        return self._file.path if self._file else None

    @property
    def grammar_path(self) -> Path:
        return self._grammar.path

    @property
    def corpus_paths(self) -> list[Path]:
        return [Path(corpus.entry.path) for corpus in self._corpora]

    @property
    def text(self) -> str:
        """The grammar as it now stands."""
        return self._text

    @property
    def _saved(self) -> TextFile:
        return self._grammar.content

    @property
    def _record(self) -> Record:
        entries = tuple(corpus.entry for corpus in self._corpora)
        return Record(str(self.grammar_path), self._grammar.encoding, entries, self._tuning, self._review)

    @property
    def is_modified(self) -> bool:
        """Whether closing would lose anything. Rejections, notes and marks are kept only by a project file."""
        return self._grammar_is_modified or self._record_is_modified

    @property
    def _grammar_is_modified(self) -> bool:
        return self._text != self._saved.text or self._grammar.is_missing

    @property
    def _record_is_modified(self) -> bool:
        if self._file is None:
            return self._review.needs_file
        return self._file.is_missing or self._record != self._file.record

    @property
    def decisions(self) -> list[Decision]:
        return list(self._review.decisions)

    @property
    def rejected(self) -> frozenset[Rule]:
        return self._review.rejected

    @property
    def notes(self) -> Mapping[Rule, str]:
        """By the hypothesis that was decided."""
        return self._review.notes

    @property
    def marks(self) -> Mapping[str, Mark]:
        """By the sentence's words, in lower case and with one space between them."""
        return self._review.marks

    def open_corpus(self, corpus: StrPath, options: CorpusOptions = _AUTOMATIC) -> None:
        """Take a corpus in place of the present ones, and keep all other work."""
        self._corpora = (OpenCorpus.read(CorpusEntry(os.fspath(corpus), options)).required(),)

    def add_corpus(self, corpus: StrPath, options: CorpusOptions = _AUTOMATIC) -> None:
        """Take one more corpus. One that is open already keeps its place, and gets these options."""
        new = OpenCorpus.read(CorpusEntry(os.fspath(corpus), options)).required()
        corpora = tuple(new if same_file(old.entry.path, corpus) else old for old in self._corpora)
        self._corpora = corpora if new in corpora else (*corpora, new)

    def remove_corpus(self, corpus: StrPath) -> None:
        """Its file stays, and so do the marks on its sentences."""
        self._corpora = tuple(old for old in self._corpora if not same_file(old.entry.path, corpus))

    def accept(self, hypothesis: Rule, edited: Sequence[Rule] | None = None) -> tuple[Rule, ...]:
        """Add a hypothesis, or the rules that it was edited into, as one step.

        Returns the rules as written. Any that the grammar has already are left out.
        """
        rules = [replace(hypothesis, weight=None)] if edited is None else edited
        return tuple(rule for decision in self._add([(hypothesis, rules)]) for rule in decision.rules)

    def accept_all(self, hypotheses: Iterable[Rule]) -> tuple[Rule, ...]:
        """Add several hypotheses as one step. Returns the rules as written."""
        decisions = self._add([(hypothesis, [replace(hypothesis, weight=None)]) for hypothesis in hypotheses])
        return tuple(rule for decision in decisions for rule in decision.rules)

    def _add(self, proposals: list[tuple[Rule, Sequence[Rule]]]) -> list[Decision]:
        text, decisions = self._text, []
        for hypothesis, rules in proposals:
            added = []
            for rule in rules:
                if result := add_rule(text, rule):
                    text = result[0]
                    added.append(result[1])
            decisions += [Decision(True, hypothesis, tuple(added))] if added else []
        if decisions:
            what = f"{len(decisions)} hypotheses" if decisions[1:] else decisions[0].rules[0].notation("→")
            self._do(f"Accept {what}", text, self._with(decisions))
        return decisions

    def _with(self, decisions: Iterable[Decision]) -> Review:
        return replace(self._review, decisions=(*self._review.decisions, *decisions))

    def mark(self, tokens: Sequence[str], mark: Mark | None) -> None:
        """Mark a sentence as 'bad' or 'ignored', so that it yields no hypotheses. None takes the mark off."""
        marks = {key: each for key, each in {**self.marks, sentence_key(tokens): mark}.items() if each}
        self._do(f"Mark as {mark}" if mark else "Unmark", self._text, replace(self._review, marks=marks))

    def reject(self, *hypotheses: Rule) -> None:
        """Keep hypotheses out of the list, as one step."""
        what = hypotheses[0].notation("→") if len(hypotheses) == 1 else f"{len(hypotheses)} hypotheses"
        self._do(f"Reject {what}", self._text, self._with(Decision(False, each) for each in hypotheses))

    def annotate(self, hypothesis: Rule, note: str) -> None:
        """Say why a hypothesis was accepted or rejected. An empty note takes the old one off."""
        if all(decision.hypothesis != hypothesis for decision in self._review.decisions):
            raise ValueError(f"{hypothesis.notation()} has been neither accepted nor rejected")
        notes = {rule: text for rule, text in {**self.notes, hypothesis: note.strip()}.items() if text}
        self._do("Note", self._text, replace(self._review, notes=notes))

    def _take_back(self, hypothesis: Rule) -> None:
        """End a rejection, which Undo cannot do once the project has been closed."""
        kept = tuple(each for each in self._review.decisions if each.accepted or each.hypothesis != hypothesis)
        decided = {decision.hypothesis for decision in kept}
        notes = {rule: note for rule, note in self.notes.items() if rule in decided}
        self._do(f"Take Back {hypothesis.notation('→')}", self._text, Review(kept, notes, self.marks))

    def edit(self, text: str, label: str = "Typing") -> None:
        """Replace the grammar's text, as one step. It may hold mistakes."""
        self._do(label, text, self._review)

    def apply_weights(self, trained: Grammar) -> None:
        """Write a trained grammar's probabilities beside the same rules here, as one step."""
        self.edit(with_weights(self._text, trained.rules), "Apply probabilities")

    def _do(self, label: str, text: str, review: Review) -> None:
        if (text, review) != (self._text, self._review):
            self._done.append(Change(label, splice_between(self._text, text), self._review, review))
            self._undone.clear()
            self._text, self._review = text, review

    @property
    def next_undo(self) -> Change | None:
        return self._done[-1] if self._done else None

    @property
    def next_redo(self) -> Change | None:
        return self._undone[-1] if self._undone else None

    def undo(self) -> None:
        if self._done:
            self._undone.append(change := self._done.pop())
            self._text, self._review = change.splice.inverse().apply(self._text), change.before

    def redo(self) -> None:
        if self._undone:
            self._done.append(change := self._undone.pop())
            self._text, self._review = change.splice.apply(self._text), change.after

    def diff(self) -> str:
        """The changes to the grammar since the last save, as a unified diff."""
        return unified_diff(self._saved, self._text)

    def save(self, path: StrPath | None = None, *, overwrite: bool = False, utf8: bool = False) -> None:
        """Write the grammar, to `path` if one is given, and then the project file if there is one.

        The grammar keeps the encoding and line ends that it came in, unless `utf8` is set. Raises InputError
        and leaves a file as it is if it cannot be written, or if another program has changed it and
        `overwrite` is not set. A treebank is never written over, so its rules need a `path`.
        """
        if self._file and not overwrite and (path is not None or self._record_is_modified):
            self._file.check_unchanged()
        if path is not None or utf8 or self._grammar_is_modified or not self.grammar_path.exists():
            self._save_grammar(path, overwrite, utf8)
        if self._record_is_modified and self._file:
            self.save_project(self._file.path, overwrite=overwrite)

    def _save_grammar(self, path: StrPath | None, overwrite: bool, utf8: bool) -> None:
        target = self.grammar_path if path is None else path
        if same_file(target, self.grammar_path):
            if self._grammar.is_treebank:
                message = "this is a treebank, and saving would replace its trees. Save the rules under another name"
                raise InputError([Problem(os.fspath(target), 1, message, kind="treebank")])
            if not overwrite:
                self._grammar.check_unchanged()
        self._check_free(target, self.path)
        self._grammar = self._grammar.write(self._text, path, utf8)

    def save_project(self, path: StrPath, *, overwrite: bool = False) -> None:
        """Write the project file alone. From then on, `save` keeps it up to date."""
        self._check_free(path, self.grammar_path)
        if not overwrite and self._file and same_file(path, self._file.path):
            self._file.check_unchanged()
        elif not overwrite and os.path.lexists(path):
            raise refusal(os.fspath(path), "the file exists already")
        self._file = ProjectFile.write(self._record, Path(path).absolute())

    def _check_free(self, target: StrPath, other: Path | None) -> None:
        if any(same_file(target, used) for used in (other, *self.corpus_paths) if used):
            raise refusal(os.fspath(target), "saving here would replace another of the project's files")


def unified_diff(saved: TextFile, text: str) -> str:
    name = Path(saved.source).name
    lines = difflib.unified_diff(saved.text.split("\n"), text.split("\n"), name, name, "saved", "now", 2, "")
    return "\n".join(lines)
