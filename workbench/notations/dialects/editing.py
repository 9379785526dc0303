"""Applying edits to a dialect's text, and leaving every other character as it is."""

import difflib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from workbench.grammar.edits import Edit, new_weight
from workbench.grammar.parameters import choices
from workbench.grammar.rules import Group, Rule, plain_decimal
from workbench.notations.base import Editor, Replacement
from workbench.notations.dialects.building import Alternative, Written
from workbench.notations.dialects.lexer import Lexeme
from workbench.notations.dialects.reading import Reading
from workbench.notations.dialects.source import Source
from workbench.notations.dialects.spelling import Speller, Token, frame_of, rule_number
from workbench.notations.dialects.style import WeightForm
from workbench.notations.dialects.weights import number_text
from workbench.notations.portable import Unwritable, normal_form, plain_rules
from workbench.problems import InputError


class _Held(NamedTuple):
    """One alternative of a statement."""

    written: Written
    number: int

    @property
    def alternative(self) -> Alternative:
        return self.written.alternatives[self.number]

    @property
    def rule(self) -> Rule:
        return self.written.rules[self.number]


class DialectEditor(Editor):
    """A file without patterns stays so: a pattern is written, and found, as the plain rules that it stands for."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._style = reading, reading.style
        self._held: dict[str, dict[Rule, list[_Held]]] = {}

    def find(self, rule: Rule) -> Rule | None:
        parts, held = self._parts(rule), self._rules_of(rule.lhs)
        if not all(part in held for part in parts):
            return None
        own = held[parts[0]][0].rule
        return own if len(parts) == 1 else replace(rule, weight=None, line=own.line, source=own.source)

    def apply(self, edit: Edit) -> tuple[list[Replacement], Edit] | None:
        old = edit.old and self.find(edit.old)
        if (edit.old and not old) or old == edit.new or (edit.new and not old and self.find(edit.new)):
            return None
        before, after = (self._parts(rule) if rule else [] for rule in (old, edit.new))
        removed = [held for rule in before if rule not in after for held in self._rules_of(rule.lhs)[rule]]
        added = [rule for rule in after if rule not in self._rules_of(rule.lhs)]
        neighbour = next((rule for rule in (old, edit.beside) if rule and rule.lhs == edit.rule.lhs), None)
        try:
            found, new = self._replace(removed, added, neighbour)
        except Unwritable:
            return None
        if edit.new and (new is None or len(after) > 1):
            new = replace(
                edit.new, weight=None, line=(new or old or edit.new).line, source=(new or old or edit.new).source
            )
        return (found, Edit(old, new)) if found else None

    def set_weights(self, weighted: Iterable[Rule]) -> list[Replacement]:
        """A rule that is written twice shares its weight out. Raises InputError if the text has mistakes."""
        new, statements = {rule: rule for rule in weighted}, self._reading.all_written()
        copies, found = Counter(rule for written in statements for rule in written.rules), list[Replacement]()
        for written in statements:
            if _shares_its_line(written):
                cause = "a probability needs a line of its own. Give this word a line for each of its categories"
                raise InputError([written.source.problem(written.statement.start, cause)])
            for alternative, rule in zip(written.alternatives, written.rules, strict=True):
                if rule in new:
                    found += self._inner_weights(written, rule, new[rule])
                    weight = (new[rule].weight or 0) / copies[rule]
                    found.append(self._weigh(written, alternative, weight, self._style.weights))
        return found

    def _parts(self, rule: Rule) -> list[Rule]:
        rule = replace(rule, rhs=normal_form(rule.rhs))
        has_patterns = self._style.signs and not self._style.arities
        if not rule.is_pattern or rule in self._rules_of(rule.lhs):
            return [rule]
        return [rule] if has_patterns else plain_rules(rule) or [rule]

    def _rules_of(self, category: str) -> dict[Rule, list[_Held]]:
        if category not in self._held:
            self._held[category] = {}
            for written in self._reading.written_for(category):
                for number, rule in enumerate(written.rules):
                    self._held[category].setdefault(rule, []).append(_Held(written, number))
        return self._held[category]

    def _replace(
        self, removed: list[_Held], added: list[Rule], neighbour: Rule | None
    ) -> tuple[list[Replacement], Rule | None]:
        """Return the replacements, and the first new rule as it is written."""
        found, new = list[Replacement](), list[Rule]()
        if any(_shares_its_line(held.written) for held in removed):
            raise Unwritable("one of a word's several categories")
        is_rewritten = removed and not (self._style.has_features or removed[0].written.statement.is_word_first)
        if is_rewritten and added and added[0].lhs == removed[0].rule.lhs:
            held, rule = removed.pop(0), added.pop(0)
            found += self._rewrite(held, rule)
            if rule.weight is not None and rule.weight != held.rule.weight:
                found.append(self._weigh(held.written, held.alternative, rule.weight, self._style.weights))
            weight = held.rule.weight if rule.weight is None else rule.weight
            new.append(replace(rule, weight=weight, line=held.rule.line, source=held.rule.source))
        for count, rule in enumerate(added):
            model = self._model(rule, neighbour)
            rule = self._with_weight(rule, len(added), removed[0].rule if removed else None)
            is_doomed = model is not None and any(held.written is model.written for held in removed)
            replacement = (None if is_doomed else self._join_list(rule, model)) or self._new_line(rule, model, count)
            line = replacement.place.line + replacement.text.startswith("\n")
            new.append(replace(rule, line=line, source=replacement.place.source))
            found.append(replacement)
        for written in dict.fromkeys(held.written for held in removed):
            numbers = [held.number for held in removed if held.written is written]
            found += self._remove(written, numbers, is_replaced=any(r.lhs == written.rules[0].lhs for r in new))
        return found, new[0] if new else None

    def _with_weight(self, rule: Rule, count: int, replaced: Rule | None) -> Rule:
        if rule.weight is not None or not self._style.is_weighted:
            return rule
        if replaced and replaced.lhs == rule.lhs and count == 1:
            return replace(rule, weight=replaced.weight)
        weights = [held.rule.weight for copies in self._rules_of(rule.lhs).values() for held in copies]
        return replace(rule, weight=new_weight(weights, True))

    def _model(self, rule: Rule, neighbour: Rule | None) -> _Held | None:
        """Find the rule that a new one goes after: the one named, or else its category's last of the same kind."""
        held = self._rules_of(rule.lhs)
        if neighbour and (named := held.get(self._parts(neighbour)[-1])):
            return named[0]
        alike = [old for old in held if (old.word is None) == (rule.word is None)] or list(held)
        return held[alike[-1]][-1] if alike else None

    def _speller(self, written: Written | None) -> Speller:
        spellings = written.spellings.items() if written and not self._style.has_features else ()
        known = {element: _tokens(written.source, lexemes) for element, lexemes in spellings if written}
        known = {each: tokens for each, tokens in known.items() if Token("comma", "+") not in tokens}  # as in (Det +) N
        # A word that is a whole alternative may need quotes elsewhere.
        return self._reading.speller(
            {each: tokens for each, tokens in known.items() if len(tokens) > 1 or tokens[0].text[0] in "'\""}
        )

    def _join_list(self, rule: Rule, model: _Held | None) -> Replacement | None:
        """Add an alternative to a statement, if the file has lists and the statement can take one more."""
        if model is None or self._style.has_features or self._style.weights.takes_a_line or not self._style.bar:
            return None
        if rule.word == rule.lhs:  # it is a word only where it stands alone
            return None
        if model.written.statement.is_word_first or self._style.weights.opening.strip().startswith(")"):
            return None
        written, speller, form = model.written, self._speller(model.written), self._style.weights
        source, last = written.source, written.alternatives[-1]
        end = _extent(written, last)[1]
        if (len(written.rules) == 1 and not self._reading.wants_one_statement) or (
            last.weight and last.weight.span[1] > end
        ):
            return None
        text = speller.weighted(speller.joined(speller.sides(rule)[1]), rule.weight, form)
        gap = self._style.bar
        if last.bar and last.lexemes:
            start, own = _extent(written, written.alternatives[-2])[1], _extent(written, last)[0]
            gap = source.masked[start:own]
            if "\n" in gap:
                indent = source.file.text[source.line_start(own) : own]
                gap = f"\n{indent}" if indent.strip() else f"{gap.partition(chr(10))[0].rstrip()}\n{indent}"
                if indent.strip() and not source.masked[end : source.line_end(end)].strip():
                    end = source.line_end(end)  # after any comment
            if "|" not in gap and (rule.word is None or "\n" in gap):
                return None
        return Replacement(source.place(end, end), gap + text) if text else None

    def _new_line(self, rule: Rule, model: _Held | None, count: int) -> Replacement:
        """Add a statement after that of a model, or else after the last."""
        reading = self._reading
        if self._style.bare_words and not self._style.has_angles and reading.is_word(rule.lhs):
            raise Unwritable(f"a rule for {rule.lhs}, which is a word")
        source = model.written.source if model else reading.sources[-1]
        statement = model.written.statement if model else next(reversed(source.statements), None)
        frame = (model and frame_of(model.written)) or self._style.frame
        if model and model.written.statement.is_word_first:
            is_plain = rule.word is not None and rule.word.isalnum() and not self._reading.is_word(rule.word)
            frame = "{rhs} : {lhs}" if is_plain else self._style.frame
        numbers = (rule_number(source, each) for each in source.statements) if "{number}" in frame else ()
        text = self._speller(model and model.written).statement(rule, frame, max(numbers, default=0) + 1 + count)
        if statement is None:
            end = len(source.file.text)
            return Replacement(source.place(end, end), "\n" * bool(source.file.text[-1:].strip()) + f"{text}\n")
        indent = source.file.text[source.line_start(statement.start) : statement.start]
        end, is_open = source.line_end(statement.end), statement.end == statement.body[1]
        if source.masked[statement.end : end].strip() or source.file.text[statement.end : end].strip() == "]":
            end = statement.end
        end = max([end, *(stop for _, stop in source.comments_in(statement.end, end))])
        gap = "\n" * (is_open and source.masked[statement.end - 1] == "\\")  # it would swallow the new line
        return Replacement(source.place(end, end), f"{gap}\n{'' if indent.strip() else indent}{text}")

    def _rewrite(self, held: _Held, rule: Rule) -> Iterator[Replacement]:
        """Change the lexemes that differ."""
        source, lexemes, speller = held.written.source, held.alternative.lexemes, self._speller(held.written)
        old, new = _tokens(source, lexemes), speller.sides(rule)[1]
        for kind, start, stop, first, last in difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
            if kind == "equal":
                continue
            left = lexemes[start - 1].end if start else held.alternative.start
            right = lexemes[stop].start if stop < len(old) else held.alternative.end
            around = [*old[max(start - 1, 0) : start], *new[first:last], *old[stop : stop + 1]]
            text = speller.joined(around).removeprefix(old[start - 1].text if start else "")
            text = " " * (not lexemes) + text.removesuffix(old[stop].text if stop < len(old) else "")
            if "\n" in source.masked[left:right] or source.comments_in(left, right):
                yield Replacement(source.place(left, left), text if stop > start else text.rstrip())
                yield from (Replacement(source.place(each.start, each.end), "") for each in lexemes[start:stop])
            else:
                yield Replacement(source.place(left, right), text)

    def _remove(self, written: Written, numbers: list[int], is_replaced: bool) -> Iterator[Replacement]:
        source, statement, alternatives = written.source, written.statement, written.alternatives
        if len(numbers) == len(alternatives):
            if not is_replaced and self._reading.depends_on(written):
                raise Unwritable("a grammar without this statement")
            yield _without_statement(written)
            return
        if 0 in numbers:  # the first that stays takes the first place, so that no line loses its bar
            kept = next(number for number in range(len(alternatives)) if number not in numbers)
            text = source.file.text[slice(*_extent(written, alternatives[kept]))]
            text = " " * (not alternatives[0].lexemes) + text
            yield Replacement(source.place(*_extent(written, alternatives[0])), text)
            numbers = [kept, *numbers[1:]]
        for number in numbers:
            own, (start, end) = alternatives[number], _extent(written, alternatives[number])
            before = _extent(written, alternatives[number - 1])[1]
            assert own.bar is not None
            spans = (
                [(own.bar.start, own.bar.end), (start, end)] if source.comments_in(before, start) else [(before, end)]
            )
            spans += [own.weight.span] if own.weight and own.weight.span[0] >= max(end, statement.end) else []
            yield from (Replacement(source.place(*span), "") for span in spans)

    def _inner_weights(self, written: Written, own: Rule, trained: Rule) -> Iterator[Replacement]:
        """Inner numbers come first, since they may be inserted at the same place as an outer one."""
        for choice, value in reversed(list(zip(choices(own.rhs), choices(trained.rhs), strict=True))):
            if isinstance(value, Group):
                for option, weight in zip(written.groups.get(choice.tie, ()), value.weights or (), strict=False):
                    yield self._weigh(written, option, weight, self._style.inner_weights)
            elif value.probability is not None and self._style.has_shares:
                last = written.repeats[choice.tie]
                place = written.source.place(last.start if last.kind == "share" else last.end, last.end)
                yield Replacement(place, f"{{{plain_decimal(value.probability)}}}")

    def _weigh(self, written: Written, alternative: Alternative, weight: float, form: WeightForm) -> Replacement:
        place = written.source.place
        if alternative.weight:
            return Replacement(place(*alternative.weight.number), number_text(weight, form))
        offset = {"before": written.statement.mother[0], "first": alternative.start}.get(form.place, alternative.end)
        if form.place == "comment" and written.alternatives == [alternative]:
            offset = written.statement.end
        return Replacement(place(offset, offset), form.opening + number_text(weight, form) + form.closing)


def _shares_its_line(written: Written) -> bool:
    statement = written.statement
    return statement.is_word_first and any(s in written.source.masked[statement.body[1] : statement.end] for s in ",|")


def _tokens(source: Source, lexemes: Sequence[Lexeme]) -> list[Token]:
    return [Token(lexeme.kind, source.file.text[lexeme.start : lexeme.end]) for lexeme in lexemes]


def _extent(written: Written, alternative: Alternative) -> tuple[int, int]:
    """Return an alternative's span, with its weight unless that stands beyond the mother or the terminator."""
    statement, (start, end) = written.statement, (alternative.start, alternative.end)
    if alternative.weight and statement.body[0] <= alternative.weight.span[0]:
        first, last = alternative.weight.span
        if first < statement.end or statement.end == statement.body[1]:
            return min(start, first), max(end, last)
    return start, end


def _without_statement(written: Written) -> Replacement:
    """Remove a statement, and its lines if nothing else is on them. Comments stay."""
    source, statement = written.source, written.statement
    weights = [each.weight.span for each in written.alternatives if each.weight]
    start, end = statement.start, max([statement.end, *(last for _, last in weights)])
    comments = [span for span in source.comments_in(start, end) if not any(span[0] == first for first, _ in weights)]
    text = "".join(f"{source.file.text[first:last]}\n" for first, last in comments)
    before, after = source.file.text[source.line_start(start) : start], source.file.text[end : source.line_end(end)]
    if before.strip() or after.strip():
        return Replacement(source.place(start, end + len(after) - len(after.lstrip())), text)
    return Replacement(source.place(source.line_start(start), min(end + len(after) + 1, len(source.file.text))), text)
