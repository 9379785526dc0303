"""A grammar as the text of its files, in any notation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from workbench.files.text import TextFile, split_lines
from workbench.grammar.edits import Edit, rebased
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Place, Rule
from workbench.notations.base import Editor, Notation, Replacement
from workbench.notations.changes import Change, changed_lines, changes_between, changes_from
from workbench.notations.choices import choices_text, read_choices
from workbench.notations.names import Names
from workbench.notations.registry import NOTATIONS, notation_for_files
from workbench.problems import InputError

_MOST_RECONSIDERED = 200_000  # characters. Beyond that, deciding the notation again would slow typing down


@dataclass(frozen=True)
class GrammarText:
    """The files of one grammar, each with a `source` of its own. They may hold mistakes.

    `choice` is how a person has overruled the way that they are read, such as `textbook,brackets=optional`.
    """

    notation: Notation
    files: tuple[TextFile, ...]
    choice: str = ""

    @staticmethod
    def of(files: Sequence[TextFile], choice: str | None = None) -> "GrammarText":
        """Decide the notation by the files' evidence. Raises ValueError for a choice that is none."""
        choices = read_choices(choice, NOTATIONS)
        return GrammarText(notation_for_files(files, choices), tuple(files), choices_text(choices))

    def with_files(self, files: tuple[TextFile, ...]) -> "GrammarText":
        """Return the text after typing or reloading, which may have changed what its signs mean."""
        is_small = sum(len(file.text) for file in files) <= _MOST_RECONSIDERED
        return self._refitted(files) if is_small else replace(self, files=files)

    def _refitted(self, files: tuple[TextFile, ...]) -> "GrammarText":
        if not self.notation.is_guessed:
            return replace(self, files=files)
        notation = notation_for_files(files, read_choices(self.choice, NOTATIONS), self.notation)
        return GrammarText(self.notation if notation == self.notation else notation, files, self.choice)

    def read(self) -> Grammar:
        """Raises InputError with all mistakes."""
        return self.notation.read(self.files)

    def read_after(self, before: "GrammarText", earlier: Grammar) -> Grammar:
        """`read`, given an earlier text and its grammar."""
        is_alike = before.notation == self.notation
        return self.notation.read_again(self.files, before.files, earlier) if is_alike else self.read()

    def find(self, rule: Rule) -> Rule | None:
        """Return a rule as the text has it, without reading all the others."""
        return self._editor.find(rule)

    def edited(self, edits: Iterable[Edit]) -> tuple["GrammarText", tuple[Edit, ...]]:
        """Return the text after some edits, and those that applied, as they were written."""
        text, done = self, list[Edit]()
        for edit in edits:
            if applied := (self._editor if text is self else self.notation.editor(text.files)).apply(
                rebased(edit, done)
            ):
                text = replace(self, files=_replaced(text.files, applied[0]))
                done.append(applied[1])
        return text, tuple(done)

    def with_additions(self, edits: Sequence[Edit]) -> "tuple[GrammarText, list[Edit]] | None":
        """Add many rules in one pass over the text. Returns it with the edits as they were written.

        The result is None if they must be added one by one: where one is there already, starts a category of its
        own, or changes what is written.
        """
        try:
            grammar = self.read()
        except InputError:
            return None
        if len({edit.rule for edit in edits}) < len(edits) or not all(grammar.rules_for(e.rule.lhs) for e in edits):
            return None
        # Where two categories' new lines meet at one place, each stays beside its own.
        in_order = sorted(edits, key=lambda edit: grammar.rules_for(edit.rule.lhs)[-1].line)
        applied = [self._editor.apply(edit) for edit in in_order]
        replacements = [each for found in applied if found for each in found[0]]
        if not all(applied) or any(each.place != each.place.start for each in replacements):
            return None
        text = self.with_replacements(replacements)
        written = [Edit.add(rule) for edit in edits if (rule := text.find(edit.rule))]
        return (text, written) if len(written) == len(edits) else None

    def changes(self, edits: Sequence[Edit]) -> list[Change]:
        """Return the lines that some edits would change. For a single edit this takes no pass over the files."""
        replacements = self._at_once(edits)
        if replacements is None or any(each.place.source not in self._lines for each in replacements):
            return self.changes_to(self.edited(edits)[0])
        return [
            change
            for source, lines in self._lines.items()
            for change in changes_from(source, lines, _within(source, replacements))
        ]

    def changes_to(self, other: "GrammarText") -> list[Change]:
        """Return the lines in which another text differs. A new file is one change, without old lines."""
        own = {file.source: file.text for file in self.files}
        pairs = ((file.source, own.get(file.source, ""), file.text) for file in other.files)
        return [
            change
            for source, old, new in pairs
            if old != new
            for change in changes_between(source, *_whole_lines(old.split("\n"), new.split("\n")))
        ]

    def _at_once(self, edits: Sequence[Edit]) -> list[Replacement] | None:
        """Return the replacements for one edit, or for several that each change lines of their own."""
        if edits[1:] and not all(edit.old and edit.new and edit.old.line for edit in edits):
            return None
        applied = [(self._editor.apply(edit) or ([], None))[0] for edit in edits]
        lines = [{(p.source, n) for p, _ in each for n in range(p.line, p.end_line + 1)} for each in applied]
        are_apart = sum(map(len, lines)) == len(set().union(*lines)) and len({edit.old for edit in edits}) == len(edits)
        return [each for own in applied for each in own] if not edits[1:] or (are_apart and all(applied)) else None

    def with_replacements(self, replacements: Sequence[Replacement]) -> "GrammarText":
        return replace(self, files=_replaced(self.files, replacements))

    def with_changes(self, changes: Sequence[Change]) -> "GrammarText":
        """Return the text with some of its lines changed."""
        files = []
        for file in self.files:
            if own := [change for change in changes if change.file == file.source]:
                file = replace(file, text="\n".join(changed_lines(self._lines[file.source], own)), original=None)
            files.append(file)
        new = (each for each in changes if each.file not in self._lines)
        made = [Replacement(Place(each.file, 1, 0, 1, 0), "".join(f"{line}\n" for line in each.new)) for each in new]
        return replace(self, files=_replaced(files, made))

    def with_weights(self, weighted: Iterable[Rule]) -> "GrammarText":
        """Return the text with these rules' probabilities, and nothing else changed."""
        return self._refitted(_replaced(self.files, self._editor.set_weights(weighted)))

    @cached_property
    def names(self) -> Names:
        return self.notation.names(self.files)

    @cached_property
    def _editor(self) -> Editor:
        return self.notation.editor(self.files)

    @cached_property
    def _lines(self) -> dict[str, list[str]]:
        return {file.source: split_lines(file.text) for file in self.files}


def _whole_lines(old: list[str], new: list[str]) -> tuple[list[str], list[str]]:
    """Leave out what follows the last line break of both, which is no line that a change could replace."""
    return (old[:-1], new[:-1]) if old[-1:] == new[-1:] == [""] else (old, new)


def _within(source: str, replacements: Iterable[Replacement]) -> list[Replacement]:
    return [replacement for replacement in replacements if replacement.place.source == source]


def _replaced(files: Iterable[TextFile], replacements: Sequence[Replacement]) -> tuple[TextFile, ...]:
    """A replacement in a file that is not there makes that file."""
    result = []
    for file in files:
        if own := _within(file.source, replacements):
            lines = split_lines(file.text)
            text = "\n".join(changed_lines(lines, changes_from(file.source, lines, own)))
            file = replace(file, text=text, original=None)
        result.append(file)
    for source in dict.fromkeys(each.place.source for each in replacements):
        if all(file.source != source for file in result):
            new = TextFile("".join(each.text for each in _within(source, replacements)), source)
            result.insert(_place_for(source, result), new)
    return tuple(result)


def _place_for(source: str, files: Sequence[TextFile]) -> int:
    """Return where a new file would be read: among those of the nearest folder, in the order of their paths."""
    folders = set(Path(source).parents)
    shared = [len(folders.intersection(Path(file.source).parents)) for file in files]
    near = [at for at, count in enumerate(shared) if count == max(shared)]
    return max([at + 1 for at in near if Path(files[at].source) < Path(source)] or [near[0], 1])
