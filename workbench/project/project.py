"""An open grammar and corpus, with the changes made to the grammar."""

import difflib
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from workbench.formats.cfg_edit import add_rule
from workbench.formats.cfg_weights import with_weights
from workbench.formats.text import StrPath, TextFile, decode, read_text, write_atomically
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.problems import InputError, Problem
from workbench.project.history import Change, Decision, Mark, sentence_key, splice_between


class Project:
    """The grammar's text is the truth: everything else is computed from it. Only `save` writes to disk."""

    def __init__(
        self,
        grammar: StrPath,
        corpus: StrPath | None = None,
        *,
        tokenized: bool = False,
        encoding: str | None = None,
    ) -> None:
        self.grammar_path = Path(grammar).absolute()
        self.corpus_path = None if corpus is None else Path(corpus).absolute()
        self.tokenized, self.encoding = tokenized, encoding
        self._saved = read_text(grammar, encoding)
        self._corpus_file = None if corpus is None else read_text(corpus, encoding)
        self._text = self._saved.text
        self._done: list[Change] = []
        self._undone: list[Change] = []

    @property
    def text(self) -> str:
        """The grammar as it now stands."""
        return self._text

    @property
    def is_modified(self) -> bool:
        return self._text != self._saved.text

    @property
    def decisions(self) -> list[Decision]:
        return [decision for change in self._done for decision in change.decisions]

    @property
    def rejected(self) -> frozenset[Rule]:
        return frozenset(decision.hypothesis for decision in self.decisions if not decision.accepted)

    @property
    def marks(self) -> dict[str, Mark]:
        """By the sentence's words, in lower case and with one space between them."""
        latest = dict(pair for change in self._done for pair in change.marks)
        return {key: mark for key, mark in latest.items() if mark}

    def open_corpus(self, corpus: StrPath) -> None:
        """Take another corpus, and keep the work on the grammar."""
        self._corpus_file = read_text(corpus, self.encoding)
        self.corpus_path = Path(corpus).absolute()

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
            self._do(Change(f"Accept {what}", splice_between(self._text, text), tuple(decisions)))
        return decisions

    def mark(self, tokens: Sequence[str], mark: Mark | None) -> None:
        """Mark a sentence as 'bad' or 'ignored', so that it yields no hypotheses. None takes the mark off."""
        self._do(Change(f"Mark as {mark}" if mark else "Unmark", marks=((sentence_key(tokens), mark),)))

    def reject(self, *hypotheses: Rule) -> None:
        """Keep hypotheses out of the list, as one step."""
        what = hypotheses[0].notation("→") if len(hypotheses) == 1 else f"{len(hypotheses)} hypotheses"
        self._do(Change(f"Reject {what}", decisions=tuple(Decision(False, each) for each in hypotheses)))

    def edit(self, text: str, label: str = "Typing") -> None:
        """Replace the grammar's text, as one step. It may hold mistakes."""
        if text != self._text:
            self._do(Change(label, splice_between(self._text, text)))

    def apply_weights(self, trained: Grammar) -> None:
        """Write a trained grammar's probabilities beside the same rules here, as one step."""
        self.edit(with_weights(self._text, trained.rules), "Apply probabilities")

    def _do(self, change: Change) -> None:
        self._text = change.splice.apply(self._text)
        self._done.append(change)
        self._undone.clear()

    @property
    def next_undo(self) -> Change | None:
        return self._done[-1] if self._done else None

    @property
    def next_redo(self) -> Change | None:
        return self._undone[-1] if self._undone else None

    def undo(self) -> None:
        if self._done:
            self._undone.append(self._done.pop())
            self._text = self._undone[-1].splice.inverse().apply(self._text)

    def redo(self) -> None:
        if self._undone:
            self._done.append(self._undone.pop())
            self._text = self._done[-1].splice.apply(self._text)

    def diff(self) -> str:
        """The changes since the last save, as a unified diff."""
        return unified_diff(self._saved, self._text)

    def save(self, path: StrPath | None = None, *, overwrite: bool = False, utf8: bool = False) -> None:
        """Write the grammar, in the encoding and line ends that it came in unless `utf8` is set.

        Raises InputError and writes nothing if it cannot, or if another program has changed the file
        and `overwrite` is not set.
        """
        target = self.grammar_path if path is None else Path(path).absolute()
        if target == self.grammar_path and not overwrite and self._changed_on_disk():
            message = "another program has changed the file since it was opened"
            raise InputError([Problem(self._saved.source, 1, message, kind="changed")])
        form = replace(self._saved, encoding="utf-8", mark=b"") if utf8 else self._saved
        data = form.encode(self._text)
        write_atomically(target, data)
        self._saved = decode(data, self._saved.source if path is None else os.fspath(path), form.encoding)
        self.grammar_path = target

    def _changed_on_disk(self) -> bool:
        try:
            return self.grammar_path.read_bytes() != self._saved.encode(self._saved.text)
        except OSError:
            return False


def unified_diff(saved: TextFile, text: str) -> str:
    name = Path(saved.source).name
    lines = difflib.unified_diff(saved.text.split("\n"), text.split("\n"), name, name, "saved", "now", 2, "")
    return "\n".join(lines)
