"""An open grammar and its corpora, with the work done on them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from workbench.acquisition.categories import RepeatedGroup
from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.identity import Rejections, keys_for
from workbench.corpus.options import Choices, CorpusOptions
from workbench.evaluation.audit import win_of
from workbench.execution.steps import finish
from workbench.files.text import StrPath, write_atomically
from workbench.grammar.brackets import NO_PHRASE, Bracket, with_bracket
from workbench.grammar.edits import Edit, as_edits
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, shown_name
from workbench.grammar.sentences import Sentence
from workbench.grammar.trees import Tree
from workbench.notations.base import NO_TEST_FILES
from workbench.notations.changes import Change
from workbench.notations.loading import GrammarPaths
from workbench.notations.text import GrammarText
from workbench.parsing.parser import Parse
from workbench.problems import InputError, Problem, counted
from workbench.project.accepting import Proposal, apply_each, changes_of, check_writable, edits_of, rule_of
from workbench.project.diffs import unified_diff
from workbench.project.file_types import has_gold
from workbench.project.grammar_files import GrammarFiles, texts_of, with_texts, write_blank_grammar
from workbench.project.history import History, Step
from workbench.project.naming import with_category, with_named_category
from workbench.project.record import CorpusEntry, Record, Tuning
from workbench.project.retyping import Retyped, accept_retyped
from workbench.project.review import Annotations, Decision, Mark, Review, acceptance, sentence_key
from workbench.project.runs import Runs
from workbench.project.sources import OpenCorpus, ProjectFile, same_file
from workbench.project.testing import Tested, asking, with_combination, with_tests
from workbench.project.words import with_words
from workbench.project.workspace import Workspace

_AUTOMATIC = CorpusOptions()


class Project:
    """A grammar's text and its corpora, with the decisions made on them. Only saving writes to disk.

    The grammar is a file, a list of files or a folder. The corpus is read as `load_corpus` would with the same
    keywords. `encoding` also concerns the grammar, and `notation` is as for `load_grammar`.
    """

    def __init__(
        self,
        grammar: GrammarPaths,
        corpus: StrPath | None = None,
        *,
        options: CorpusOptions = _AUTOMATIC,
        notation: str | None = None,
        **choices: Unpack[Choices],
    ) -> None:
        options = replace(options, **choices)
        paths = [grammar] if isinstance(grammar, str | os.PathLike) else grammar
        files = GrammarFiles.read(paths, options.encoding, notation)
        self.workspace = Workspace(files, Record(str(files.roots[0])))
        if corpus is not None:
            self.open_corpus(corpus, options)

    @staticmethod
    def new(grammar: StrPath, corpus: StrPath | None = None) -> "Project":
        """Write a grammar without rules, and open it. The corpus's labels or trees, if it has any, are binding.

        Raises InputError if the file holds something already.
        """
        write_blank_grammar(grammar)
        return Project(grammar, corpus, gold=corpus is not None and has_gold(corpus))

    @staticmethod
    def open(path: StrPath) -> "Project":
        """Read a project file. A corpus that has gone stays listed, and does not keep the rest from opening."""
        file = ProjectFile.read(path)
        return project_of(Workspace.read(file.record, file))

    @property
    def _history(self) -> History:
        return self.workspace.history

    @property
    def path(self) -> Path | None:
        """The project file, if there is one."""
        return self.workspace.file.path if self.workspace.file else None

    @property
    def grammar_path(self) -> Path:
        """The file or folder that the grammar was opened as; the first, if several were named."""
        return self.workspace.grammar.roots[0]

    @property
    def grammar_paths(self) -> list[Path]:
        """Each of the grammar's files."""
        return list(self.workspace.grammar.paths)

    @property
    def corpus_paths(self) -> list[Path]:
        return [Path(corpus.entry.path) for corpus in self.workspace.corpora]

    @property
    def text(self) -> str:
        """The text of the grammar's first file, as it now stands."""
        return self._history.text.files[0].text

    @property
    def texts(self) -> dict[Path, str]:
        """The text of each of the grammar's files, as it now stands."""
        return {Path(file.source): file.text for file in self._history.text.files}

    @property
    def grammar_text(self) -> GrammarText:
        """The grammar's files as they now stand, with their notation. It is opaque."""
        return self._history.text

    @property
    def files(self) -> GrammarFiles:
        """The grammar's files as they were saved. It is opaque."""
        return self.workspace.grammar

    def use_files(self, files: GrammarFiles) -> None:
        """Take another reading of the grammar's `files` as the saved state."""
        self.workspace.use_grammar(files)

    @property
    def corpora(self) -> tuple[OpenCorpus, ...]:
        """The open corpora. Each is opaque."""
        return self.workspace.corpora

    def use_corpora(self, corpora: Iterable[OpenCorpus]) -> None:
        """Take other `corpora` in place of the present ones."""
        self.workspace.corpora = tuple(corpora)

    @property
    def tuning(self) -> Tuning:
        """The `ranker`, its `options` and the `max_length` of a sentence."""
        return self.workspace.tuning

    def tune(self, tuning: Tuning) -> None:
        self.workspace.tuning = tuning

    @property
    def review(self) -> Review:
        """All decisions that were made, in effect or not, and what was said of sentences. It is opaque."""
        return self._history.review

    @property
    def record(self) -> Record:
        """What a project file would now hold. It is opaque."""
        return self.workspace.record

    @property
    def grammar_is_modified(self) -> bool:
        return self.workspace.grammar_is_modified

    @property
    def record_is_modified(self) -> bool:
        """Whether closing would lose something that only a project file keeps."""
        return self.workspace.record_is_modified

    @property
    def record_is_outdated(self) -> bool:
        """Whether saving would write the project file, or would need one."""
        return self.workspace.record_is_outdated

    @property
    def is_modified(self) -> bool:
        """Whether closing would lose anything. Only a project file keeps rejections, notes, marks and gold."""
        return self.grammar_is_modified or self.record_is_modified

    @property
    def decisions(self) -> list[Decision]:
        """The decisions in order. An accepted one is listed for as long as the text shows its edits."""
        return list(filter(None, self._history.in_effect()))

    @property
    def rejected(self) -> Rejections:
        """The first rules of the rejected hypotheses. Pass it on whole, and it keeps out only those hypotheses."""
        return self._history.review.rejected

    @property
    def notes(self) -> Mapping[Rule, str]:
        """The notes on decisions, by hypothesis."""
        return self._history.review.notes

    @property
    def marks(self) -> Mapping[str, Mark]:
        """The marks on sentences, by their words in lower case with one space between them."""
        return self._annotations.marks

    @property
    def labels(self) -> Mapping[str, str]:
        """The labels that sentences were given here, keyed as `marks` are."""
        return self._annotations.labels

    @property
    def slots(self) -> dict[str, dict[str, object]]:
        """The slots that labelled sentences were given here, keyed as `marks` are."""
        return {key: dict(each) for key, each in self._annotations.slots.items()}

    @property
    def trees(self) -> Mapping[str, tuple[Bracket, ...]]:
        """The brackets of the gold trees that were picked here, keyed as `marks` are."""
        return self._annotations.trees

    @property
    def brackets(self) -> Mapping[str, tuple[Bracket, ...]]:
        """The brackets that sentences were given here, keyed as `marks` are."""
        return self._annotations.brackets

    @property
    def runs(self) -> Runs:
        return self.workspace.runs

    def read_as(self, notation: str | None) -> None:
        """Overrule how the grammar is read, as `notation` does. With None, its evidence decides again."""
        self.workspace.read_as(notation)

    def open_corpus(self, corpus: StrPath, options: CorpusOptions = _AUTOMATIC) -> None:
        """Take a corpus in place of the present ones, and keep all other work."""
        self.workspace.corpora = (OpenCorpus.read(CorpusEntry(os.fspath(corpus), options)).required(),)

    def add_corpus(self, corpus: StrPath, options: CorpusOptions = _AUTOMATIC) -> None:
        """Take one more corpus. One that is open already keeps its place, and gets these options."""
        new = OpenCorpus.read(CorpusEntry(os.fspath(corpus), options)).required()
        corpora = tuple(new if same_file(old.entry.path, corpus) else old for old in self.workspace.corpora)
        self.workspace.corpora = corpora if new in corpora else (*corpora, new)

    def remove_corpus(self, corpus: StrPath) -> None:
        """Close a corpus. Its file stays, and so do the marks on its sentences."""
        self.workspace.corpora = tuple(old for old in self.workspace.corpora if not same_file(old.entry.path, corpus))

    def accept(self, hypothesis: Proposal, edited: Sequence[Rule] | None = None) -> tuple[Rule, ...]:
        """Apply a hypothesis, an edit or a new rule, as one step. Returns the rules as written.

        The `edited` rules take the place of its first new rule. Its edits are rebased over those accepted before.
        If one of them conflicts with those, nothing changes. Raises InputError if the notation cannot say one.
        In a checkout of Home Assistant's repository, the sentences that it repairs become tests.
        """
        edits = edits_of(hypothesis, edited)
        if not (rules := self._accept([(hypothesis, edits)])):
            check_writable(self._history.text, edits)
        return rules

    def accept_all(self, hypotheses: Iterable[Proposal]) -> tuple[Rule, ...]:
        """Accept several hypotheses as one step. Returns the rules as written."""
        return self._accept([(each, edits_of(each)) for each in hypotheses])

    def _accept(self, proposals: list[tuple[Proposal, list[Edit]]]) -> tuple[Rule, ...]:
        text, written = apply_each(self._history.text, [edits for _, edits in proposals], self._accepted_edits())
        pairs = zip(proposals, written, strict=True)
        decisions = [acceptance(rule_of(each), edits_of(each), done) for (each, _), done in pairs if done]
        if decisions:
            what = f"{len(decisions)} hypotheses" if decisions[1:] else text.notation.show(decisions[0].edits[0].rule)
            sentences = [s for (each, _), done in zip(proposals, written, strict=True) if done for s in asking(each)]
            self._history.decide(f"Accept {what}", decisions, text, sentences)
            if not self.workspace.defers_tests:
                self.workspace.write_tests()
        return tuple(rule for decision in decisions for rule in decision.rules)

    def accept_retyped(self, hypothesis: Proposal, result: Retyped) -> None:
        """Accept a hypothesis with the text that a person has typed in place of its own."""
        accept_retyped(self._history, hypothesis, result)

    def defer_tests(self) -> None:
        """From now on, leave the tests of an accept to `take_tests`, or else to saving."""
        self.workspace.defers_tests = True

    @property
    def awaiting_tests(self) -> Sequence[Sentence] | None:
        """The sentences that asked for the accepts whose tests are still to be written. None if there are no such."""
        return self._history.asking

    def take_tests(self, tested: Tested) -> None:
        """Take the text with the tests that were written for `awaiting_tests`."""
        self.workspace.take_tests(tested)

    def name_group(self, group: RepeatedGroup, name: str) -> None:
        """Make a repeated group a category, and use that in its place. Raises InputError if the name will not do."""
        text = self._history.text
        self._history.do(f"Name {name}", with_category(text, group, name))

    def change_words(self, edits: Iterable[Edit | Rule], label: str = "Change the Words") -> list[Edit]:
        """Add, replace or remove many entries as one step. Returns the edits that the notation cannot write.

        Raises InputError if the grammar has mistakes, or would have.
        """
        text, left_out = finish(with_words(self._history.text, self._history.text.read(), as_edits(edits)))
        self._history.do(label, text)
        return left_out

    def changes(self, hypothesis: Proposal) -> list[Change]:
        """Return the lines that accepting a hypothesis would change now."""
        return changes_of(self._history.text, edits_of(hypothesis), self._accepted_edits())

    def _accepted_edits(self) -> list[Edit]:
        return [edit for decision in self._history.review.decisions for edit in decision.edits]

    def reject(self, *hypotheses: Proposal) -> None:
        """Keep hypotheses out of the list, as one step. A bare rule keeps out all whose first rule it is."""
        decisions = [
            Decision(False, rule_of(h), (), () if isinstance(h, Rule) else tuple(edits_of(h))) for h in hypotheses
        ]
        show = self._history.text.notation.show
        what = show(decisions[0].hypothesis) if len(decisions) == 1 else f"{len(decisions)} hypotheses"
        self._history.decide(f"Reject {what}", decisions)

    def take_back(self, hypothesis: Proposal | Decision) -> None:
        """End a rejection, which Undo cannot do once the project has been closed. A bare rule ends all that have it."""
        review = self._history.review
        if isinstance(hypothesis, Decision):
            rule, keys = hypothesis.hypothesis, {hypothesis.key}
        elif isinstance(hypothesis, Rule):
            rule, keys = hypothesis, {each.key for each in review.decisions if each.hypothesis == hypothesis}
        else:
            rule, keys = hypothesis.rule, keys_for(edits_of(hypothesis))
        self._history.do(f"Take Back {self._history.text.notation.show(rule)}", review=review.without_rejections(keys))

    def annotate(self, hypothesis: Proposal, note: str) -> None:
        """Say why a hypothesis was accepted or rejected. An empty note takes the old one off."""
        rule = rule_of(hypothesis)
        if all(decision.hypothesis != rule for decision in self._history.review.decisions):
            raise ValueError(f"{rule.notation()} has been neither accepted nor rejected")
        self._history.do("Note", review=self._history.review.with_note(rule, note.strip()))

    @property
    def closed(self) -> Mapping[str, bool]:
        """The categories that were set closed (True) or open (False). `suggest` and `acquire` take it."""
        return self._history.review.closed

    def set_closed(self, category: str, is_closed: bool | None) -> None:
        """Say whether a category is closed to new words. With None, the lexicon and the corpus decide again."""
        closed = {name: each for name, each in {**self.closed, category: is_closed}.items() if each is not None}
        verb = "Unset" if is_closed is None else "Close" if is_closed else "Open"
        self._history.do(f"{verb} {shown_name(category)}", review=replace(self._history.review, closed=closed))

    def mark(self, tokens: Sequence[str], mark: Mark | None) -> None:
        """Mark a sentence as 'bad' or 'ignored', so that it yields no hypotheses. None takes the mark off."""
        self._annotate(f"Mark as {mark}" if mark else "Unmark", self._annotations.with_mark(tokens, mark))

    def mark_bad(self, tokens: Sequence[str]) -> None:
        """Mark a sentence as bad, and add it to the project if no corpus has it. Unmarking removes it again."""
        _check_tokens(tokens)
        self._annotate("Mark as bad", self._annotations.with_bad_sentence(tokens))

    @property
    def answers(self) -> list[tuple[tuple[str, ...], bool]]:
        """The sentences that were added here or marked as bad, each with whether it is good."""
        added, marks = self._annotations.added, self.marks
        keys = (key for key in {**added, **marks} if marks.get(key) != "ignored")
        return [(added.get(key) or tuple(key.split(" ")), key not in marks) for key in keys]

    def save_answers(self, path: StrPath) -> None:
        """Write `answers` as a test suite, with `True:` or `False:` before each. It never replaces an open file."""
        self.workspace.check_free(path)
        lines = (f"{is_good}: {' '.join(tokens)}\n" for tokens, is_good in self.answers)
        write_atomically(path, "".join(lines).encode())

    def label(self, tokens: Sequence[str], label: str | None) -> None:
        """Give a sentence its label: only a parse with that category as the start symbol's only daughter counts.

        It takes the place of any gold from the corpus. None takes the label off.
        """
        self._annotate(f"Label as {label}" if label else "Unlabel", self._annotations.with_label(tokens, label))

    def pick_tree(self, tokens: Sequence[str], tree: Tree | None) -> None:
        """Make one of a sentence's trees its binding gold, in place of any other. None takes the tree off."""
        self._annotate("Pick a Parse" if tree else "Unpick a Parse", self._annotations.with_tree(tokens, tree))

    def bracket(self, tokens: Sequence[str], start: int, end: int, category: str | None, *, add: bool = False) -> None:
        """Say that some words of a sentence are of a category, old or new, or with None that they are no phrase.

        With `add`, a sentence that no corpus has joins the project.
        Raises ValueError, with the reason, for a bracket that crosses another.
        """
        _check_tokens(tokens)
        key, new = sentence_key(tokens), Bracket(category or NO_PHRASE, start, end)
        bracketed = self._annotations.with_brackets(tokens, with_bracket(self.brackets.get(key, ()), new, tokens))
        self._annotate(
            "Bracket", replace(bracketed, added={**bracketed.added, key: tuple(tokens)}) if add else bracketed
        )

    def accept_named(self, hypothesis: Hypothesis, name: str) -> None:
        """Accept a word's new category, whose `edit` is "category", under a name. Raises InputError for a bad name."""
        history = self.workspace.history
        accept_retyped(history, hypothesis, with_named_category(history.text, hypothesis, name))

    def unbracket(self, tokens: Sequence[str], start: int, end: int) -> None:
        """Take off the bracket over some words."""
        kept = tuple(each for each in self.brackets.get(sentence_key(tokens), ()) if each[1:] != (start, end))
        self._annotate("Unbracket", self._annotations.with_brackets(tokens, kept).tidied())

    def answer(self, sentences: Iterable[Sequence[str]], label: str | None) -> None:
        """Give some sentences one label, as one step. None sets them aside: they are marked as ignored."""
        _check_tokens(*(sentences := list(sentences)))
        self._annotate(f"Label as {label}" if label else "Set Aside", self._annotations.with_answer(sentences, label))

    def add_sentence(
        self, tokens: Sequence[str], label: str | None = None, slots: Mapping[str, object] | None = None
    ) -> None:
        """Add a sentence that should parse, if no corpus has it. One added with a label goes when the label does.

        With a label it can have `slots`: values, as text or numbers, that its parse must have among others.
        """
        _check_tokens(tokens)
        if slots and not (label and all(isinstance(value, str | int | float) for value in slots.values())):
            raise ValueError("slots need a label, and their values must be text or numbers")
        if label:
            given = None if slots is None else tuple(slots.items())
            self._annotate(f"Label as {label}", self._annotations.with_labelled_sentence(tokens, label, given))
        else:
            self._annotate("Add the Sentence", self._annotations.with_sentences([tokens]))

    def add_sentences(self, sentences: Sequence[Sequence[str]]) -> None:
        """Add several sentences that should parse, as one step."""
        _check_tokens(*sentences)
        self._annotate(f"Add {counted(len(sentences), 'Sentence')}", self._annotations.with_sentences(sentences))

    @property
    def added_sentences(self) -> list[tuple[str, ...]]:
        """The tokens of each sentence that was added here."""
        return list(self._annotations.added.values())

    def save_added_sentences(self, path: StrPath) -> None:
        """Write the added sentences to a file of plain text, one a line, and take that as a further corpus.

        Bad ones get a star. Labels and other marks stay with the project.
        """
        self.workspace.check_free(path)
        annotations = self._annotations
        lines = (
            "*" * (self.marks.get(key) == "bad") + " ".join(each) + "\n" for key, each in annotations.added.items()
        )
        write_atomically(path, "".join(lines).encode())
        self.add_corpus(path, CorpusOptions(format="suite"))
        self._annotate("Move the Sentences to a Corpus", replace(annotations, added={}, kept=frozenset()))

    def remove_sentence(self, tokens: Sequence[str]) -> None:
        """Take an added sentence out of the project, with its mark and its label."""
        self._annotate("Remove the sentence", self._annotations.without(tokens))

    def add_test(self, parse: Parse) -> Change:
        """Move a sentence into Home Assistant's tests, with the intent and slots of its parse. Returns the change.

        The files of tests are among the grammar's, and are saved with it. Raises InputError if none takes it.
        """
        changes, refused = self.add_tests([parse])
        if refused:
            raise InputError(refused)
        return changes[0]

    def add_tests(self, parses: Sequence[Parse]) -> tuple[list[Change], list[Problem]]:
        """`add_test` for several parses of one parser, as one step. Returns the changes, and why any were left out."""
        if not all(parse.is_accepted for parse in parses):
            raise ValueError("only a sentence that parses as it should can become a test")
        if not parses:
            return [], []
        if not parses[0].grammar.matching.picks_one:
            return [], [Problem(parses[0].grammar.source, 1, NO_TEST_FILES, kind="file")]
        tested = with_tests(Tested(self._history.text), parses[0].parser, filter(None, map(win_of, parses)))
        self._history.do("Add to the Tests", tested.text, self.workspace.review_without(tested))
        return [change for _, change in tested.added], list(tested.refused)

    def add_combination(
        self,
        intent: str,
        name: str,
        sentence: str,
        slots: Mapping[str, object] | None = None,
        response: str | None = None,
    ) -> None:
        """Give a checkout's language a slot combination that it lacks: a template and a test, from one sentence.

        `slots` are those that the language's lists do not show. `response` is its text, by default that of the intent.
        It is one step. Raises InputError with what is missing.
        """
        tested = with_combination(self._history.text, (intent, name), sentence, slots or {}, response)
        self._history.do(f"Add {intent}/{name}", tested.text, self.workspace.review_without(tested))

    @property
    def _annotations(self) -> Annotations:
        return self._history.review.annotations

    def _annotate(self, label: str, annotations: Annotations) -> None:
        self._history.do(label, review=replace(self._history.review, annotations=annotations))

    def edit(self, text: str | Mapping[Path, str], label: str = "Typing") -> None:
        """Replace the first file's text, or those of some `grammar_paths`, as one step. They may hold mistakes."""
        texts = {self.grammar_paths[0]: text} if isinstance(text, str) else text
        by_source = {str(Path(path).absolute()): each for path, each in texts.items()}
        if unknown := by_source.keys() - texts_of(self._history.text).keys():
            raise ValueError(f"{min(unknown)} is not one of the grammar's files")
        if locked := set(filter(self._history.text.notation.is_read_only, by_source)):
            raise ValueError(f"{min(locked)} is read-only")
        self._history.do(label, with_texts(self._history.text, by_source))

    def apply_weights(self, trained: Grammar) -> None:
        """Write a trained grammar's probabilities beside the same rules here, as one step."""
        self._history.do("Apply probabilities", self._history.text.with_weights(trained.rules))

    @property
    def steps(self) -> Sequence[Step]:
        """The steps that can be undone, the oldest first."""
        return tuple(self._history.done)

    @property
    def next_undo(self) -> Step | None:
        return next(reversed(self._history.done), None)

    @property
    def next_redo(self) -> Step | None:
        return next(reversed(self._history.undone), None)

    def undo(self) -> None:
        self._history.undo()

    def redo(self) -> None:
        self._history.redo()

    def diff(self) -> str:
        """Return the changes to the grammar since the last save, as a unified diff."""
        return unified_diff(self.workspace.grammar, self._history.text)

    def save(self, path: StrPath | None = None, *, overwrite: bool = False, utf8: bool = False) -> None:
        """Write the grammar's changed files, or all of it to `path`, and then the project file if there is one.

        For a grammar of several files, `path` is a folder. Each file keeps its encoding and line ends, unless `utf8`
        is set. Raises InputError and leaves the files as they are if one cannot be written, or if another program
        has changed it and `overwrite` is not set. A treebank is never written over, so its rules need a `path`.
        """
        self.workspace.save(path, overwrite, utf8)

    def save_grammar(self, path: StrPath | None = None, overwrite: bool = False, utf8: bool = False) -> None:
        """Write the grammar alone, as `save` does."""
        self.workspace.save_grammar(path, overwrite, utf8)

    def check_free(self, path: StrPath) -> None:
        """Raise InputError if writing to a path would replace one of the project's files."""
        self.workspace.check_free(path)

    def save_project(self, path: StrPath, *, overwrite: bool = False) -> None:
        """Write the project file alone. From then on, `save` keeps it up to date."""
        self.workspace.save_project(path, overwrite)


def project_of(workspace: Workspace) -> Project:
    """Make a project of files that have been read already."""
    project = Project.__new__(Project)
    project.workspace = workspace
    return project


def _check_tokens(*sentences: Sequence[str]) -> None:
    if any(isinstance(tokens, str) or not tokens for tokens in sentences):
        raise ValueError("a sentence is a list of one or more words")
