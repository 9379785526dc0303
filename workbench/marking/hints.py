"""The edit that would repair a student's grammar, and how a teacher and a student are told of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath

from workbench.evaluation.distinction import Distinction
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, shown_name
from workbench.notations.changes import Change
from workbench.notations.registry import notation_of


@dataclass(frozen=True, eq=False)
class Hint:
    """Some `edits` to the student's `grammar`, and perhaps another `start` symbol.

    They were applied, and `after` is what still tells the result from the solution. `mends` has the sentences that were
    seen to be wrong before, and right then. `changes` are the lines that the edits change, if the text can take them.
    """

    edits: tuple[Edit, ...]
    start: str | None
    mends: tuple[tuple[str, ...], ...]
    changes: tuple[Change, ...] = field(repr=False)
    grammar: Grammar = field(repr=False)
    after: Distinction = field(repr=False)

    @property
    def size(self) -> int:
        """The rules that it adds, removes or changes. Another start symbol counts as one."""
        return len(self.edits) + (self.start is not None)

    @property
    def is_complete(self) -> bool:
        """Whether no difference is left, as far as `after` was searched."""
        return not (self.after.only_old or self.after.only_new)

    @property
    def is_smallest(self) -> bool:
        """Whether it is certain that no repair has a smaller `size`. Otherwise it is the smallest that was found."""
        return self.is_complete and self.size == 1

    def for_teacher(self) -> list[str]:
        """Spell out each edit. These are mostly the solution's own rules."""
        show = notation_of(self.grammar).show
        lines = [f"make {shown_name(self.start)} the start symbol"] if self.start else []
        for edit in self.edits:
            if edit.old is None:
                lines.append(f"add {show(edit.rule)}")
            else:
                action = f"change {show(edit.old)} to {show(edit.new)}" if edit.new else f"remove {show(edit.old)}"
                lines.append(f"{self._place(edit.old)}: {action}")
        return lines

    def for_student(self) -> list[str]:
        """Say only where to look, in the student's own names.

        No rule is quoted, not even a wrong one: with the kind of slip, that would often spell out the right one.
        """
        return list(dict.fromkeys(self._pointers()))

    def _pointers(self) -> Iterator[str]:
        if self.start:
            yield f"Your start symbol is {shown_name(self.grammar.start)}. Is that what you meant?"
        for edit in self.edits:
            name = shown_name((edit.old or edit.rule).lhs)
            if edit.old:
                rule = f"a rule for {name}" if name else "a rule"
                verdict = "needs a change" if edit.new else "lets in too much"
                is_in_notebook = edit.old.source.lower().endswith(".ipynb")  # whose lines its author never sees
                yield f"Look {'again' if is_in_notebook else 'at ' + self._place(edit.old)}: {rule} {verdict}."
            elif name and edit.rule.lhs in self.grammar.categories:
                yield f"{name} lacks {'a word' if edit.rule.word else 'a rule'}."
            else:
                yield "Something that the language has is missing from your grammar altogether."

    def _place(self, rule: Rule) -> str:
        is_main = rule.source in ("", self.grammar.source)
        return f"line {rule.line}" + ("" if is_main else f" of {PurePath(rule.source).name}")
