"""What the pages share: the open project, its latest analysis, and the links between pages."""

import threading
from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from workbench.acquisition.automatic import Acquisition, acquire_steps
from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.identity import Key
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.ranking import Ranking
from workbench.acquisition.reasons import warnings_in
from workbench.corpus.loading import pasted_sentences
from workbench.corpus.options import CorpusOptions
from workbench.corpus.tokens import Tokenizer
from workbench.execution.cluster import OptionalCluster
from workbench.figures.labels import rule_label
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule, Word, shown_name
from workbench.grammar.trees import Tree
from workbench.gui.garbage import free_gradually
from workbench.gui.jobs import JobRunner
from workbench.gui.repository import RepositoryWatch
from workbench.gui.waiting import Action, ActionQueue
from workbench.meaning.encoder import Encoder
from workbench.meaning.examples import labels_of
from workbench.meaning.triage import Triage
from workbench.notations.text import GrammarText
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.problems import InputError, counted
from workbench.project.accepting import Proposal, edits_of, rule_of
from workbench.project.analysis import Analysis, Imported, Inputs, analyse
from workbench.project.corpora import is_added
from workbench.project.project import Project
from workbench.project.record import Tuning
from workbench.project.retyping import Retyped, retyped
from workbench.project.review import Annotations, Decision, Mark, sentence_key


class Session(QObject):
    """The open project and its latest `coverage` and `ranking`, which stay while newer ones are computed."""

    opened = Signal()
    settling = Signal()  # a page that holds uncommitted typing must hand it over now
    changed = Signal()  # the project's text, decisions or saved state
    imported = Signal(object)  # an Imported
    files_named = Signal()  # the corpus now has several files where it had one, or the reverse
    analysed = Signal()
    triaged = Signal()
    ranked = Signal()
    model_wanted = Signal()
    said = Signal(str)
    safe_found = Signal(object)  # an Acquisition, for the user to confirm

    go_sentence = Signal(object)  # a Parse
    go_sentences = Signal(str, object)  # a title and some Parses
    go_trellis = Signal(object)  # a Parse
    go_chart = Signal(object)  # a Parse
    go_word = Signal(str)
    go_hypothesis = Signal(object)  # a Hypothesis, or its first Rule
    go_grammar = Signal(object)  # a Rule, a category, a Problem, or a file's source with a line
    in_hand = Signal(object, str, int)  # a pane, with the source and line of the rule that it is about

    def __init__(self, project: Project, parent: QObject) -> None:
        super().__init__(parent)
        self.project = project
        self.cluster: OptionalCluster | None = None
        self.file_names: dict[str, str] = {}
        self.analysis: Analysis | None = None
        self.coverage: Coverage | None = None
        self.triage: Triage | None = None
        self.ranking: Ranking | None = None
        self.encoder: Encoder | None = None
        self.runner = JobRunner(self)
        self._tokenizer: Tokenizer | None = None
        self.acquire_runner = JobRunner(self)
        self._for_coverage = ActionQueue(lambda: self.current_coverage is not None)
        self._for_ranking = ActionQueue(lambda: self.current_coverage is not None and self.is_current)
        self.runner.cancelled.connect(self._drop_waiting)
        self._parsed_after: dict[tuple[Decision, ...], int] = {}
        self._ranked_decisions: set[Decision] = set()
        self.repository = RepositoryWatch(self)

    @property
    def options(self) -> GeneratorOptions:
        return self.project.tuning.options

    @property
    def ranker(self) -> str:
        return self.project.tuning.ranker

    @property
    def text(self) -> GrammarText:
        """The grammar's files as they now stand."""
        return self.project.grammar_text

    @property
    def decisions_made(self) -> tuple[Decision, ...]:
        """All decisions that were made. Finding those still in effect would slow down typing."""
        return self.project.review.decisions

    @property
    def annotations(self) -> Annotations:
        return self.project.review.annotations

    @property
    def has_intents(self) -> bool:
        """Whether the grammar is a voice assistant's, whose maintainer has no use for a linguist's terms."""
        return self.coverage is not None and self.coverage.parser.grammar.matching.has_slots

    def reason_for(self, hypothesis: Hypothesis) -> str:
        """Word a hypothesis's reason for the grammar's maintainer. Warnings come first, as its end may be cut off."""
        warnings = warnings_in(hypothesis.reason)
        rest = "; ".join(clause for clause in hypothesis.reason.split("; ") if clause not in warnings)
        return ". ".join([*warnings, rest.replace("(GP ", "(confidence ") if self.has_intents else rest]) + "."

    def show(self, rule: Rule) -> str:
        """Write a rule for a list or a message, in the grammar's notation."""
        return rule_label(rule, 0, self.text.notation)

    def grammar_file_name(self, source: str) -> str:
        return self.project.files.name_of(source)

    def use_scheduler(self, address: str) -> None:
        """Send later jobs to a cluster. Without an address, they stay on this computer."""
        if self.cluster:  # disconnecting from a scheduler that has gone takes seconds
            threading.Thread(target=self.cluster.shutdown, daemon=True).start()
        self.cluster = OptionalCluster(address) if address else None

    def use_encoder(self, encoder: Encoder | None) -> None:
        self.encoder = encoder
        self.refresh()

    def open(self, project: Project) -> None:
        self.project, self.analysis, self.coverage, self.triage, self.ranking = project, None, None, None, None
        self._parsed_after.clear()
        self._drop_waiting()
        self.acquire_runner.cancel()
        self.opened.emit()
        self.refresh()
        self.analysed.emit()
        self.ranked.emit()

    def refresh(self) -> None:
        """Compute whatever the project's present state needs."""
        self.project.defer_tests()
        decisions, was_acquiring = self.decisions_made, self.acquire_runner.busy
        self.acquire_runner.cancel()
        steps = analyse(self.inputs, self.analysis, self.cluster)
        self.runner.start(steps, partial(self._take_ranking, decisions), partial(self._take_partial, decisions))
        self.changed.emit()
        if was_acquiring:
            self._for_coverage.run(self._start_acquiring)

    def when_parsed(self, action: Action) -> None:
        """Run an action once `coverage` is that of the project as it stands, which may be at once."""
        self._wait(self._for_coverage, action)

    def when_ranked(self, action: Action) -> None:
        """Run an action once `ranking` is that of the project as it stands, which may be at once."""
        self._wait(self._for_ranking, action)

    def _wait(self, queue: ActionQueue, action: Action) -> None:
        self.settling.emit()
        queue.run(action)
        if len(queue):
            self.said.emit("That follows as soon as the work in hand is done")
            if not self.runner.busy:  # it was stopped, or the grammar has mistakes
                self.refresh()

    def _resume_waiting(self) -> None:
        for queue in self._for_coverage, self._for_ranking:
            if len(queue) and self.analysis and self.analysis.coverage is None:
                queue.clear()
                self.said.emit("That needs a grammar without mistakes. The Grammar page lists them")
            elif len(queue) and queue.is_ready():
                self.said.emit("")
                queue.resume()

    def _drop_waiting(self) -> None:
        if len(self._for_coverage) or len(self._for_ranking):
            self.said.emit("Cancelled")
        self._for_coverage.clear()
        self._for_ranking.clear()

    @property
    def inputs(self) -> Inputs:
        """The project as it stands. A result is stale once those that it was made from differ."""
        return Inputs.of(self.project, self.encoder)

    @property
    def is_current(self) -> bool:
        """Whether all results belong to the project as it stands."""
        analysis = self.analysis
        if analysis is None or analysis.inputs != self.inputs:
            return False
        return analysis.coverage is None or analysis.ranking is not None

    @property
    def current_coverage(self) -> Coverage | None:
        """The coverage, if it is that of the grammar as it stands."""
        analysis = self.analysis
        return analysis.coverage if analysis and analysis.inputs.parse_alike(self.inputs) else None

    def split_words(self, text: str) -> tuple[str, ...]:
        """Split a typed sentence as those of the first corpus are."""
        options = next((corpus.entry.options for corpus in self.project.corpora), CorpusOptions())
        return (self._tokenizer or Tokenizer(None)).split(text, options)

    @property
    def newly_decided(self) -> list[Key]:
        """Hypotheses that were decided after the ranking in sight was begun."""
        return [each.key for each in self.decided_since(self._ranked_decisions)]

    def decided_since(self, earlier: Set[Decision]) -> list[Decision]:
        """List the decisions that are not among those from which a list was begun."""
        return [each for each in self.decisions_made if each not in earlier]

    def _take_partial(self, decisions: tuple[Decision, ...], result: Imported | Analysis) -> None:
        if isinstance(result, Imported):
            self.imported.emit(result)
        else:
            self._take_analysis(decisions, result)
            self._resume_waiting()

    def _take_analysis(self, decisions: tuple[Decision, ...], analysis: Analysis) -> None:
        if analysis.coverage:
            self._parsed_after[decisions] = analysis.coverage.accepted
            had_names, self.file_names = bool(self.file_names), analysis.file_names
            if had_names != bool(self.file_names):
                self.files_named.emit()
        before, known = self.coverage, self.analysis and self.analysis.problems is analysis.problems
        if before and analysis.coverage not in (None, before):
            free_gradually(before, before.parses)
            free_gradually(before, before.parser.grammar.rules)
        self.analysis, self.coverage = analysis, analysis.coverage or self.coverage
        self._tokenizer = analysis.tokenizer or self._tokenizer
        if not known or self.coverage is not before:
            self.analysed.emit()
        if analysis.triage not in (None, self.triage) or (
            self.triage and self.coverage and not labels_of(self.coverage.parser)
        ):
            self.triage = analysis.triage
            self.triaged.emit()

    def _take_ranking(self, decisions: tuple[Decision, ...], analysis: Analysis) -> None:
        self._take_analysis(decisions, analysis)
        if analysis.ranking is not None:
            self.ranking, self._ranked_decisions = analysis.ranking, set(decisions)
        self.ranked.emit()
        self._resume_waiting()

    def change(self, action: Callable[[Project], object], message: str = "") -> None:
        """Change the project, after any typing that is still in an editor."""
        self.settling.emit()
        action(self.project)
        self.refresh()
        if message:
            self.said.emit(message)

    def accept(self, hypothesis: Proposal) -> None:
        """Accept a hypothesis and say what happened."""
        try:
            accepted = self._accept(lambda project: project.accept(hypothesis))
        except InputError as error:
            self.said.emit(f"Nothing was changed: {error.problems[0].message}")
            return
        if accepted:
            self.said.emit(self._describe(accepted[0].edits))
        elif all(edit.old is None for edit in edits_of(hypothesis)):
            self.said.emit("The grammar has that rule already")
        else:
            self.said.emit("Nothing was changed: the rule is no longer as it was ranked, or has that edit already")

    def retyped(self, hypothesis: Proposal, line: str) -> Retyped:
        """Return what a hypothesis would do with another line in place of its changed one. Raises InputError."""
        assert self.coverage
        return retyped(self.text, self.coverage.parser.grammar, self.project.changes(hypothesis), line)

    def accept_retyped(self, hypothesis: Proposal, result: Retyped) -> None:
        self.accept_by(lambda project: project.accept_retyped(hypothesis, result))

    def accept_by(self, action: Callable[[Project], object]) -> None:
        """Run an action that accepts one hypothesis, and say what happened."""
        if accepted := self._accept(action):
            self.said.emit(self._describe(accepted[0].edits))

    def accept_all(self, hypotheses: Sequence[Proposal]) -> None:
        if len(hypotheses) == 1:
            self.accept(hypotheses[0])
        elif hypotheses:
            count = len(self._accept(lambda project: project.accept_all(hypotheses)))
            rest = f"; {len(hypotheses) - count:,} no longer applied" if count < len(hypotheses) else ""
            self.said.emit(f"Accepted {counted(count, 'hypothesis', 'hypotheses')}{rest}")

    def _accept(self, action: Callable[[Project], object]) -> list[Decision]:
        """Run an action that accepts hypotheses, and return the decisions that it made."""
        self.settling.emit()
        before = {id(decision) for decision in self.decisions_made}
        action(self.project)
        accepted = [decision for decision in self.decisions_made if id(decision) not in before]
        if accepted:
            self.refresh()
        return accepted

    def _describe(self, edits: Sequence[Edit]) -> str:
        first = edits[0]
        verb = "Added on" if first.old is None else "Changed" if first.new else "Removed from"
        more = f" (and {counted(len(edits) - 1, 'more edit')})" if edits[1:] else ""
        file = f" of {self.grammar_file_name(first.rule.source)}" if len(self.text.files) > 1 else ""
        rule = self.text.notation.spell(first.rule)
        return f"{verb} line {first.rule.line}{file}: {rule}{more}"

    def reject(self, hypotheses: Sequence[Proposal]) -> None:
        what = f"{len(hypotheses)} hypotheses" if hypotheses[1:] else self.show(rule_of(hypotheses[0]))
        self.change(lambda project: project.reject(*hypotheses), f"Rejected {what}")

    def acquire(self) -> None:
        """Run the automatic loop, and announce what it finds. After any change, it starts again."""
        self.when_parsed(self._start_acquiring)

    def _start_acquiring(self) -> None:
        if self.coverage and self.coverage.total:
            acquiring = partial(acquire_steps, rejected=self.project.rejected, closed=self.project.closed)
            steps = acquiring(self.coverage, options=self.options, executor=self.cluster, encoder=self.encoder)
            self.acquire_runner.start(steps, self._offer_acquisition)
        else:
            self.said.emit(self.why_empty())

    def _offer_acquisition(self, result: Acquisition) -> None:
        if result.accepted:
            self.safe_found.emit(result)
        else:
            self.said.emit("No hypothesis is safe enough to accept unseen")

    def accept_acquisition(self, result: Acquisition) -> None:
        """Accept all that the automatic loop found, as one step."""
        before = len(self.decisions_made)
        self.accept_all(result.accepted)
        decisions = self.decisions_made
        self._parsed_after |= {decisions[: before + accepted]: parsed for accepted, parsed in result.curve}

    @property
    def coverage_curve(self) -> list[tuple[int, int]]:
        """The sentences that parsed after so many of the present decisions, wherever that was computed."""
        decisions = self.decisions_made
        return sorted((len(key), parsed) for key, parsed in self._parsed_after.items() if decisions[: len(key)] == key)

    def toggle_mark(self, parse: Parse | None, mark: Mark) -> None:
        if parse:
            new = None if self.project.marks.get(sentence_key(parse.sentence.tokens)) == mark else mark
            done = f"marked as {new}" if new else "unmarked"
            message = f"Line {parse.sentence.line} is {done}"
            if is_added(parse.sentence):
                message = f"“{parse.sentence}” is {done if new else 'removed'}"
            self.change(lambda project: project.mark(parse.sentence.tokens, new), message)

    def add_sentence(self, tokens: Sequence[str], label: str | None = None) -> None:
        """Add a sentence that should parse, perhaps with a label."""
        message = f"“{' '.join(tokens)}” " + (f"should be {label}" if label else "is added to the project")
        self.change(lambda project: project.add_sentence(tokens, label), message)

    def add_lines(self, text: str) -> None:
        """Add a sentence for each line of a text, or for each utterance in what was copied from Assist."""
        try:
            lines = pasted_sentences(text)
        except InputError as error:
            self.said.emit(f"Nothing was added: {error.problems[0].message}")
            return
        if sentences := list(dict.fromkeys(filter(None, map(self.split_words, lines)))):
            message = f"{counted(len(sentences), 'sentence')} added to the project"
            self.change(lambda project: project.add_sentences(sentences), message)

    def paste_sentences(self) -> None:
        self.add_lines(QGuiApplication.clipboard().text())

    def mark_bad(self, tokens: Sequence[str]) -> None:
        """Add a sentence that the grammar should reject, so that hypotheses which let it in rank lower."""
        self.change(lambda project: project.mark_bad(tokens), f"“{' '.join(tokens)}” is marked as bad")

    def answer(self, tokens: Sequence[str], is_good: bool) -> None:
        (self.add_sentence if is_good else self.mark_bad)(tokens)

    def label(self, tokens: Sequence[str], label: str | None) -> None:
        """Give a sentence its label, or take it off."""
        done = f"has the label {label}" if label else "has no label of yours"
        self.change(lambda project: project.label(tokens, label), f"“{' '.join(tokens)}” {done}")

    def set_closed(self, category: str, is_closed: bool | None) -> None:
        state = {None: "open or closed as the corpus shows", False: "an open class", True: "a closed class"}[is_closed]
        self.change(lambda project: project.set_closed(category, is_closed), f"{shown_name(category)} is now {state}")

    def undo(self) -> None:
        self.settling.emit()
        if change := self.project.next_undo:
            self.change(Project.undo, f"Undone: {change.label}")

    def redo(self) -> None:
        self.settling.emit()
        if change := self.project.next_redo:
            self.change(Project.redo, f"Redone: {change.label}")

    def configure(self, options: GeneratorOptions, ranker: str) -> None:
        self.tune(replace(self.project.tuning, options=options, ranker=ranker))

    def tune(self, tuning: Tuning) -> None:
        self.settling.emit()
        self.project.tune(tuning)
        self.refresh()

    def follow(self, target: object) -> None:
        """Go to what a box in a figure stands for."""
        if isinstance(target, Word):
            self.go_word.emit(target.text)
        elif isinstance(target, Tree) and target.rule and not target.rule.line:
            self.go_hypothesis.emit(target.rule)
        elif isinstance(target, Tree):
            self.go_grammar.emit(target.rule or target.label)
        elif isinstance(target, str | Rule):
            self.go_grammar.emit(target)

    def why_empty(self) -> str:
        """Say why there are no sentences or hypotheses to show, if the reason is common to all pages."""
        if self.coverage is None and self.analysis:
            return "The grammar has mistakes. The Grammar page lists them."
        if self.coverage is None:
            return "Reading and parsing…" if self.runner.busy else "Stopped. Press F5 to start again."
        if self.analysis and not self.coverage.total and self.analysis.corpus_problems:
            return str(self.analysis.corpus_problems[0])
        return (
            ""
            if self.coverage.total
            else "There are no sentences yet. Type one, drop a corpus here, or choose File ▸ Open Corpus."
        )
