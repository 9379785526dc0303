"""The Sentences page: every sentence, with its trees or its fragments."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLineEdit

from workbench.evaluation.picking import why_no_brackets, why_no_picking
from workbench.grammar.brackets import Bracket
from workbench.grammar.sentences import Sentence
from workbench.gui.dialogs import tell
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.bracketing import BracketDialog
from workbench.gui.pages.combinations import show_combinations
from workbench.gui.pages.label_picker import pick_label
from workbench.gui.pages.page import Page
from workbench.gui.pages.parse_picker import pick_parse
from workbench.gui.pages.sentences.listing import Listing
from workbench.gui.pages.sentences.parse_pane import ParsePane
from workbench.gui.pages.sentences.scores import ScoresPane
from workbench.gui.pages.slot_dialog import give_slot
from workbench.gui.session import Session
from workbench.gui.widgets.basics import (
    STRETCH,
    Command,
    button,
    column,
    row,
    split,
)
from workbench.gui.widgets.sentence_box import sentence_box
from workbench.parsing.parser import Parse
from workbench.problems import counted
from workbench.project.corpora import is_added
from workbench.project.review import sentence_key

_COLUMNS_THAT_FIT = 5
_WIDE_SHARE = 0.62  # of the page, for a table with more
_MOST_TESTS = 500  # that one key adds


class SentencesPage(Page):
    title, menu = "Sentences", "&Sentences"
    search: QLineEdit

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._trial_runner, self._typing = JobRunner(self), QTimer(self, singleShot=True, interval=200)
        self.listing = listing = Listing(session, self)
        self.table, self.search = listing.table, listing.search
        self.trial = sentence_box("Try a sentence of your own, or paste many", self._add_lines)
        self.pick_button = button("Pick…", self.choose_parse, "Find its right parse, and make that its gold")
        self.slot_button = button("Slot…  (S)", self.choose_slot, "Give the selected words a slot, and a value")
        self.slot_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click keeps the selection
        self.bracket_button = button("Bracket…", self.bracket, "Say what category some of its words are  (Shift+B)")
        self.bracket_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.pane = ParsePane(
            session,
            self.slot_button,
            self.bracket_button,
            self.pick_button,
            button("Trellis", self._open_trellis, "See every number"),
        )
        self.scores = ScoresPane(session)
        self.marks = (
            button("Label…  (L)", self.choose_label, "Say what it should parse as"),
            button("Bad  (B)", self._mark_bad, "It should fail"),
            button(
                "Ignore  (I)", lambda: self.session.toggle_mark(self.table.current, "ignored"), "Learn nothing from it"
            ),
        )
        self.remove_button = button("Remove", self._remove, "Take this added sentence out of the project")
        self.test_button = button(
            "Add to Tests  (A)", self.add_to_tests, "Put it into the file of tests where it belongs"
        )
        self.repair_button = button("Intent…", self.choose_label, "Say what it means, and get repairs of that intent")
        self.test_button.hide()
        self.slot_button.hide()
        self.repair_button.hide()
        self.add_button = button("Add to Corpus", self.add_typed, "Keep it among the project's sentences (Ctrl+Enter)")
        self.add_button.hide()
        left = column(
            row((self.search, 1), listing.filter),
            (self.table, 2),
            row(listing.tally, STRETCH, listing.subset_button, self.remove_button, *self.marks),
            self.scores,
        )
        right = column(row((self.trial, 1), self.repair_button, self.add_button, self.test_button), (self.pane, 1))
        self._halves = split("sentences", (left, 4), (right, 5))
        self.setLayout(column(self._halves, margin=10))
        self.setFocusProxy(self.table)

        listing.reset.connect(self.trial.clear)
        listing.columns_changed.connect(self._make_room_for_columns)
        self.trial.textEdited.connect(lambda: self._typing.start())
        self.trial.textChanged.connect(self._enable_buttons)
        self.trial.returnPressed.connect(self._submit)
        self._typing.timeout.connect(self._try)
        self.table.chosen.connect(self._choose)
        self.table.clicked.connect(self.trial.clear)
        self.table.clicked.connect(self._choose)
        self.pane.judged.connect(self.table.refresh)  # its row can now mark the clash
        session.opened.connect(self.listing.show_all)
        session.analysed.connect(self._try)
        session.go_sentence.connect(self._go_sentence)
        session.go_sentences.connect(self._go_sentences)
        session.go_word.connect(self._go_word)

    def commands(self) -> list[Command | None]:
        return [
            Command("&Try a Sentence", self.trial.setFocus, ("T",)),
            Command("Add the Typed Sentence to the &Corpus", self.add_typed, ("Ctrl+Return",)),
            Command("Accept the Selected &Hypothesis", self._accept_repair, ("Ctrl+Shift+Return",)),
            Command("&Next Tree", lambda: self.pane.turn(1), ("]", ".")),
            Command("&Previous Tree", lambda: self.pane.turn(-1), ("[", ",")),
            Command("&Unfold or Fold the Features", self.pane.figure.unfold_all, ("U",)),
            Command("Give It a &Label…", self.choose_label, ("L",)),
            Command("Give Its Words a &Slot…", self.choose_slot, ("S",)),
            Command("Bracket Some of Its Words…", self.bracket, ("Shift+B",)),
            Command("Past&e Sentences", self.session.paste_sentences, ("Ctrl+V",)),
            Command("A&dd It to the Tests", self.add_to_tests, ("A",), enabled=lambda: bool(self._new_test())),
            Command(
                "Slot Combinations, and &Which Are Missing…",
                lambda: show_combinations(self, self.session, self.trial.text()),
                ("C",),
            ),
            Command("Pic&k Its Right Parse…", self.choose_parse, ("P",)),
            Command("Take the Picked Parse O&ff", self._unpick, ("Shift+P",), enabled=self._has_picked),
            Command("Mark as &Bad, or Unmark", self._mark_bad, ("B",)),
            Command("&Ignore, or Unmark", lambda: self.session.toggle_mark(self.table.current, "ignored"), ("I",)),
            Command("Re&move the Added Sentence", self._remove, ("Del",)),
            Command("Open the T&rellis", self._open_trellis, ("R",)),
            Command("Open the Chart of Ed&ges", self.pane.open_chart, ("Shift+R",)),
            Command("Show &All Sentences", self.listing.show_all, ("Esc",)),
        ]

    @property
    def place(self) -> Sentence | None:
        return parse.sentence if (parse := self.table.current) else None

    def return_to(self, place: Sentence) -> None:
        if all(parse.sentence is not place for parse in self.table.rows):
            self.listing.show_all()
        self.listing.fill(place)

    def choose_label(self) -> None:
        """Ask which of the start symbol's only daughters the sentence in sight should parse as.

        A typed one joins the project.
        """
        if self.session.coverage is None:
            self.session.when_parsed(self.choose_label)
            return
        typed, coverage = self.session.split_words(self.trial.text()), self.session.coverage
        parse: Parse | None = coverage.parser.parse(typed) if typed and coverage else self.table.current
        if parse is None:
            return
        sentence, labels = parse.sentence, parse.parser.gold_matcher.possible_labels
        has_own = sentence_key(sentence.tokens) in self.session.project.labels
        if not (labels or has_own):
            self.session.said.emit(f"There are no labels: no rule of {parse.grammar.start} has one category alone")
            return
        chosen = pick_label(self, self.session, parse, has_own)
        if chosen and typed:
            self.listing.show_all()
            self.listing.wanted_tokens = typed
            self.session.add_sentence(typed, chosen)
        elif chosen is not None:
            self.session.label(sentence.tokens, chosen or None)

    def choose_slot(self) -> None:
        """Give the words that are selected in the sentence in sight a slot, and a value."""
        typed, selected = self.session.split_words(self.trial.text()), self.trial.selectedText()
        shown = self.pane.parse.sentence if self.pane.parse else None
        known = (each for each in self.session.coverage.corpus if each.tokens == typed) if self.session.coverage else ()
        if sentence := next(iter(known), Sentence(typed)) if typed else shown:
            self.listing.wanted_tokens = sentence.tokens
            give_slot(self, self.session, sentence, (selected or self.pane.heading.selectedText()).strip())

    def bracket(self) -> None:
        """Give some words of the sentence in sight a category, starting from those selected. A typed one joins."""
        if self._typing.isActive():
            self._try()
        self._trial_runner.when_idle.run(self._ask_for_bracket)

    def _ask_for_bracket(self) -> None:
        if not (parse := self.pane.parse) or not parse.tokens:
            return
        heading = self.pane.heading
        start = len(f"{heading.text()[: max(heading.selectionStart(), 0)]}.".split()) - 1
        end = min(start + max(len(heading.selectedText().split()), 1), len(parse.tokens))
        is_typed = bool(self.trial.text().strip())
        if BracketDialog(self, self.session, parse, Bracket("", min(start, end - 1), end)).ask() and is_typed:
            self.listing.show_all()
            self.listing.wanted_tokens = parse.tokens

    def _add_lines(self, text: str) -> None:
        self.listing.show_all()
        self.session.add_lines(text)

    def add_typed(self) -> None:
        """Add the typed sentence to the project, where it counts like any sentence of a corpus."""
        if tokens := self.session.split_words(self.trial.text()):
            self.listing.show_all()
            self.listing.wanted_tokens = tokens
            self.session.add_sentence(tokens)
        else:
            self.session.said.emit("Type a sentence first")

    def _accept_repair(self) -> None:
        if self._typing.isActive():
            self._try()
        self._trial_runner.when_idle.run(self.pane.repairs.accept)

    def _new_test(self) -> Parse | None:
        return next(
            (p for p in (self.pane.parse, *self.table.selected(most=_MOST_TESTS)) if p and _could_be_a_test(p)), None
        )

    def add_to_tests(self) -> None:
        """Put the typed sentence, or the selected ones, into the right files of tests, with what their parses give."""
        is_typed = bool(self.trial.text().strip())
        chosen = [self.pane.parse] if is_typed else self.table.selected(most=_MOST_TESTS)
        if not (parses := [each for each in chosen if each and _could_be_a_test(each)]):
            return
        if not (accepted := [each for each in parses if each.is_accepted]):
            self.session.said.emit("Accept a repair first: the test takes its intent and slots from the parse")
            return
        self.session.settling.emit()
        changes, refused = self.session.project.add_tests(accepted)
        known = [each for each in refused if each.kind == "known"]
        if changes:
            self.listing.wanted_tokens = accepted[0].sentence.tokens if is_typed else ()
            self.trial.clear()
            self.session.refresh()
            place = f"on line {changes[0].line} of {self.session.grammar_file_name(changes[0].file)}"
            failing = f", and left out {len(parses) - len(accepted):,} that fail" * (len(parses) > len(accepted))
            added = f"{len(changes):,} tests" if changes[1:] else place
            added += f" ({counted(len(known), 'other was', 'others were')} there already)" * bool(known)
            self.session.said.emit(f"Added {added}{failing}. Saving writes the file{'s' * bool(changes[1:])}")
        if known and not changes:
            place = f"on line {known[0].line} of {self.session.grammar_file_name(known[0].source)}"
            self.session.said.emit(f"{len(known):,} are tests already" if known[1:] else f"{known[0].message}, {place}")
        if refused := [each for each in refused if each not in known]:
            tell(self, f"{counted(len(refused), 'sentence')} could not be added.", "\n".join(map(str, refused[:10])))

    def choose_parse(self) -> None:
        """Let the user find the selected sentence's right parse, which becomes its gold."""
        parse: Parse | None = self.table.current
        if parse is None or self.trial.text().strip():
            return
        if reason := why_no_picking(parse):
            self.session.said.emit(reason)
        elif tree := pick_parse(self, parse):
            tokens = parse.sentence.tokens
            self.session.change(lambda project: project.pick_tree(tokens, tree), f"“{parse.sentence}” has a gold tree")

    def _has_picked(self) -> bool:
        return bool((parse := self.table.current) and sentence_key(parse.sentence.tokens) in self.session.project.trees)

    def _unpick(self) -> None:
        if self._has_picked():
            sentence = self.table.current.sentence
            self.session.change(lambda p: p.pick_tree(sentence.tokens, None), f"“{sentence}” has no tree of yours")

    def _mark_bad(self) -> None:
        """Mark the sentence in sight. A typed one joins the project."""
        if tokens := self.session.split_words(self.trial.text()):
            self.trial.clear()
            self.listing.wanted_tokens = tokens
            self.session.mark_bad(tokens)
        else:
            self.session.toggle_mark(self.table.current, "bad")

    def _remove(self) -> None:
        if (parse := self.table.current) and is_added(parse.sentence):
            message = f"“{parse.sentence}” is removed"
            self.session.change(lambda project: project.remove_sentence(parse.sentence.tokens), message)

    def _open_trellis(self) -> None:
        if self.pane.parse:
            self.session.go_trellis.emit(self.pane.parse)

    def _go_sentence(self, parse: Parse) -> None:
        self.wanted.emit()
        self.listing.show_all()
        self.listing.fill(parse.sentence)

    def _go_sentences(self, title: str, parses: list[Parse]) -> None:
        self.wanted.emit()
        self.listing.show_all()
        self.listing.show_only(title, parses)

    def _go_word(self, word: str) -> None:
        parses = self.session.coverage or ()
        self._go_sentences(f"With “{word}”", [p for p in parses if f" {word} " in f" {p.sentence} "])

    def _make_room_for_columns(self) -> None:
        """Widen the table if its columns would crowd out the sentences."""
        columns = self.table.columns
        left, right = self._halves.sizes()
        if (len(columns) > _COLUMNS_THAT_FIT or self.session.has_intents) and left <= _WIDE_SHARE * (left + right):
            self._halves.setSizes([round(10_000 * share) for share in (_WIDE_SHARE, 1 - _WIDE_SHARE)])

    def _enable_buttons(self) -> None:
        current, is_typed = self.table.current, bool(self.trial.text().strip())
        labelling, bad, ignoring = self.marks
        self.add_button.setVisible(is_typed)
        for each in labelling, bad:
            each.setEnabled(is_typed or current is not None)
        ignoring.setEnabled(current is not None and not is_typed)
        self.pick_button.setVisible(not self.session.has_intents)
        self.pick_button.setEnabled(current is not None and current.parsed and not is_typed)
        self.remove_button.setVisible(current is not None and is_added(current.sentence))

    def _choose(self) -> None:
        self._enable_buttons()
        if self.table.hasFocus():
            self.trial.clear()
        if not self.trial.text().strip():
            self._show(self.table.current)

    def _submit(self) -> None:
        """Parse the typed sentence at once. Where that is done and it fails, go on to its repair."""
        if self.repair_button.isVisible() and not (self._typing.isActive() or self._trial_runner.busy):
            self.choose_label()
        else:
            self._try()

    def _try(self) -> None:
        self._typing.stop()
        coverage, text = self.session.coverage, self.trial.text().strip()
        if not text:
            self._trial_runner.cancel()
            self._show(self.table.current)
        elif coverage:
            tokens = self.session.split_words(text)
            self._trial_runner.call(lambda: coverage.parser.parse(tokens), partial(self._show, is_typed=True))

    def _show(self, parse: Parse | None, is_typed: bool = False) -> None:
        if parse is None or parse is not self.pane.parse:
            self.pane.show_parse(parse, is_typed)
            new = self._new_test()
            self.slot_button.setVisible(new is not None)
            self.bracket_button.setVisible(parse is not None and not why_no_brackets(parse))
            self.test_button.setVisible(bool(new and new.is_accepted))
            self.repair_button.setVisible(bool(new and not new.parsed and self.trial.text().strip()))


def _could_be_a_test(parse: Parse) -> bool:
    """Whether the grammar has files of tests, and the sentence is a good one that is not from them."""
    return parse.grammar.matching.has_slots and parse.sentence.is_evidence and not parse.sentence.is_test
