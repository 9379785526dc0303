"""The Triage page: failing sentences in groups, each with the label that it probably means."""

from collections.abc import Sequence

from PySide6.QtWidgets import QProgressBar

from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.reasons import warnings_in
from workbench.gui.dialogs import fill_in, tell
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.label_picker import pick_among_labels
from workbench.gui.pages.page import Page
from workbench.gui.pages.slot_dialog import give_slot
from workbench.gui.pages.triage.rows import GROUP_COLUMNS, best_repair, sentence_columns, shown_groups
from workbench.gui.session import Session
from workbench.gui.widgets.basics import STRETCH, Command, button, column, label, line_edit, named, row, split
from workbench.gui.widgets.table import Table
from workbench.meaning.examples import labels_of
from workbench.meaning.triage import Guess, SentenceGroup, Triage
from workbench.problems import counted
from workbench.project.review import sentence_key

_SHOWN_LINES = 3  # of a repair


class TriagePage(Page):
    title, menu = "Triage", "Tr&iage"
    needs = "a grammar with labels, such as intents"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._left: set[tuple[str, ...]] = set()  # the sentences that have left their groups
        self._repair: Hypothesis | None = None
        self._repair_of: object = None  # the list and the group that it was sought for
        self.repair_runner = JobRunner(self)
        self.groups = Table("Groups", GROUP_COLUMNS)
        self.sentences = Table("The group's sentences", sentence_columns(lambda: session.file_names))
        self.tally, self.settled = label(style="strong"), named(QProgressBar(textVisible=False), "Settled")
        self.heading, self.repair = label(style="title", wrap=True), label(wrap=True)
        self.repair_note = label(style="muted", wrap=True)
        self.model_button = button("", session.model_wanted.emit, "Choose how sentences are compared")
        self.group_buttons = (
            button("Confirm  (C)", self.confirm, "The guess is right for all of them", primary=True),
            button("Label…  (L)", self.relabel, "They all mean something else"),
            button("Set Aside  (I)", self.set_aside, "None of them is for this grammar"),
            button("New Label…  (N)", self.name_anew, "They ask for something that the grammar should learn"),
        )
        self.leave_button = button("Take Out  (O)", self.take_out, "This sentence does not belong in the group")
        self.own_buttons = (
            self.leave_button,
            button("Label It…  (Shift+L)", self.relabel_one, "Say what this sentence means"),
            button("Set It Aside  (Shift+I)", self.set_one_aside, "This sentence is not for this grammar"),
        )
        self.repair_button = button("Show  (H)", self.show_repair, "See it on the Hypotheses page")
        left = column(row(self.tally, (self.settled, 1), self.model_button), (self.groups, 1), row(*self.group_buttons))
        best = row((column(self.repair, self.repair_note), 1), self.repair_button)
        right = column(self.heading, (self.sentences, 1), row(*self.own_buttons, STRETCH), best)
        self.setLayout(column(split("triage", (left, 1), (right, 1)), margin=10))
        self.setFocusProxy(self.groups)

        self.groups.chosen.connect(self._show_group)
        self.groups.opened.connect(self.sentences.setFocus)
        self.sentences.opened.connect(self._open_sentence)
        session.opened.connect(self._left.clear)
        for signal in session.triaged, session.changed:
            signal.connect(self._fill)
        session.ranked.connect(self._find_repair)

    @property
    def applies(self) -> bool:
        coverage = self.session.coverage
        return bool(coverage and labels_of(coverage.parser))

    def commands(self) -> list[Command | None]:
        return [
            Command("&Confirm the Group", self.confirm, ("C",)),
            Command("Give It Another &Label…", self.relabel, ("L",)),
            Command("Set It As&ide", self.set_aside, ("I",)),
            Command("Give It a &New Label…", self.name_anew, ("N",)),
            Command("Show Its Best &Repair", self.show_repair, ("H",)),
            None,
            Command("Ne&xt Sentence", lambda: self.sentences.move_selection(1), ("J",)),
            Command("&Previous Sentence", lambda: self.sentences.move_selection(-1), ("K",)),
            Command("Take the Sentence &Out", self.take_out, ("O",)),
            Command("Label the S&entence…", self.relabel_one, ("Shift+L",)),
            Command("Set the Sentence &Aside", self.set_one_aside, ("Shift+I",)),
            Command("Give Its Words a &Slot…", self.give_slot, ("S",)),
            Command("Paste Sen&tences", self.session.paste_sentences, ("Ctrl+V",)),
        ]

    def confirm(self) -> None:
        if (group := self.groups.current) and not group.is_confirmed:
            self._answer(group.guesses, group.label)

    def relabel(self) -> None:
        if group := self.groups.current:
            self._ask(group.guesses, group.label)

    def set_aside(self) -> None:
        if group := self.groups.current:
            self._answer(group.guesses, None)

    def name_anew(self) -> None:
        """Ask for a label that the grammar lacks. The list of repairs then has its first templates."""
        group, name = self.groups.current, line_edit("The new label, such as SetAlarm")
        explanation = "The Hypotheses page will then propose its first rules."
        if group and fill_in(self, "New Label", explanation, name):
            if (text := name.text().strip()).isidentifier():
                self._answer(group.guesses, text)
            else:
                tell(self, "Nothing was changed.", "A label is one word of letters, digits and _, with no digit first.")

    def take_out(self) -> None:
        if guess := self.sentences.current:
            self._left.add(guess.sentence.tokens)
            self.session.said.emit(f"“{guess.sentence}” now stands alone, below the other open groups")
            self._fill()

    def relabel_one(self) -> None:
        if guess := self.sentences.current:
            self._ask([guess], guess.label)

    def set_one_aside(self) -> None:
        if guess := self.sentences.current:
            self._answer([guess], None)

    def give_slot(self) -> None:
        if guess := self.sentences.current:
            give_slot(self, self.session, guess.sentence)

    def show_repair(self) -> None:
        """Go to the group's best repair, once that is known."""
        self.session.when_ranked(lambda: self.repair_runner.when_idle.run(self._go_to_repair))

    def _go_to_repair(self) -> None:
        if self._repair:
            self.session.go_hypothesis.emit(self._repair)

    def _ask(self, guesses: Sequence[Guess], taken_for: str | None) -> None:
        sentences = [guess.sentence for guess in guesses]
        if chosen := pick_among_labels(self, self.session, sentences, taken_for):
            self._answer(guesses, chosen)

    def _answer(self, guesses: Sequence[Guess], label: str | None) -> None:
        done = f"given the label {label}" if label else "set aside"
        sentences = [guess.sentence.tokens for guess in guesses]
        self.session.change(lambda project: project.answer(sentences, label), f"{counted(len(guesses), 'line')} {done}")

    def _open_sentence(self, guess: Guess) -> None:
        if parse := next((each for each in self.session.coverage or () if each.sentence == guess.sentence), None):
            self.session.go_sentence.emit(parse)

    def _fill(self) -> None:
        """List the groups. The selection follows its sentences, or else stays in its row."""
        triage, session = self.session.triage, self.session
        before, at = {guess.sentence for guess in self.sentences.rows}, self.sentences.current_row
        groups = shown_groups(triage, self._is_answered, lambda g: g.sentence.tokens in self._left) if triage else []
        shared = [
            sum(guess.sentence in before for guess in group.guesses) * (not group.is_confirmed) for group in groups
        ]
        is_same = 2 * max(shared, default=0) >= len(before) > 0
        empty = session.why_empty() or ("Every sentence parses, or is set aside." if triage else "Comparing sentences…")
        self.groups.set_rows(groups, shared.index(max(shared)) if is_same else self.groups.current_row, empty)
        self.sentences.select(at * is_same)
        self.model_button.setText("By meaning…" if session.encoder else "By letters…")
        self._show_tally(triage, groups)

    def _is_answered(self, guess: Guess) -> bool:
        """Whether the user has said something of a sentence that the triage in sight does not know yet."""
        key, annotations = sentence_key(guess.sentence.tokens), self.session.annotations
        label = annotations.labels.get(key)
        return key in annotations.marks or bool(label and not (guess.is_confirmed and label == guess.label))

    def _show_tally(self, triage: Triage | None, groups: Sequence[SentenceGroup]) -> None:
        total = len(triage.coverage.failures) + triage.set_aside if triage else 0
        settled = total - sum(len(group.guesses) for group in groups if not group.is_confirmed)
        self.tally.setText(f"{settled:,} of {counted(total, 'failing line')} settled" if total else "")
        self.settled.setValue(100 * settled // total if total else 0)

    def _show_group(self, group: SentenceGroup | None) -> None:
        self.sentences.set_rows(group.guesses if group else ())
        self.heading.setText(_heading(group) if group else "")
        for each in *self.group_buttons, *self.own_buttons:
            each.setEnabled(group is not None)
        for each in self.group_buttons[0], self.leave_button:
            each.setEnabled(bool(group and not group.is_confirmed))
        self._find_repair()

    def _find_repair(self) -> None:
        ranking, group = self.session.ranking, self.groups.current
        can_search = ranking is not None and self.session.is_current
        if (wanted := (ranking, can_search, group)) == self._repair_of:
            return
        self._repair_of = wanted
        self.repair_runner.cancel()
        if group and group.label and ranking is not None and can_search:
            sentences = {guess.sentence for guess in group.guesses}
            others = set(labels_of(ranking.coverage.parser)) - {group.label}
            self.repair_runner.call(lambda: best_repair(ranking, sentences, others), self._take_repair)
        self._show_repair(None, "Looking for repairs…" if group and group.label else "")

    def _take_repair(self, found: tuple[Hypothesis, int] | None) -> None:
        if found is None:
            self._show_repair(None, "No likely entry of the list repairs these.")
        else:
            note = f"The best repair: it makes {found[1]:,} of these parse, and has a confidence of {found[0].gp:.2f}."
            self._show_repair(found[0], ". ".join([*warnings_in(found[0].reason), note]))

    def _show_repair(self, repair: Hypothesis | None, note: str) -> None:
        self._repair, lines = repair, repair.text.split("\n") if repair else []
        more = [f"and {counted(len(lines) - _SHOWN_LINES, 'more line')}"] * bool(lines[_SHOWN_LINES:])
        self.repair.setText("\n".join([*lines[:_SHOWN_LINES], *more]))
        self.repair.setVisible(bool(repair))
        self.repair_button.setVisible(bool(repair))
        self.repair_note.setText(note)


def _heading(group: SentenceGroup) -> str:
    lines, is_one = counted(len(group.guesses), "line"), len(group.guesses) == 1
    if group.is_confirmed:
        return f"{lines} with the label {group.label} still {'fails' if is_one else 'fail'}"
    how = "probably" if group.confidence >= 1 / 2 else "possibly"
    if group.label is None:
        return f"{lines} {'is' if is_one else 'are'} {how} not for this grammar"
    return f"{lines} {how} {'means' if is_one else 'mean'} {group.label}"
