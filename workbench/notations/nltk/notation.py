"""NLTK's notation, as the rest of the program sees it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

from workbench.files.text import TextFile, clean
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.notations.base import Conversion, Highlight, Notation, Style
from workbench.notations.nltk.editing import NltkEditor
from workbench.notations.nltk.names import NltkNames
from workbench.notations.nltk.reading import read_grammar, read_rule_line, read_template
from workbench.notations.nltk.rereading import reread
from workbench.notations.nltk.syntax import HEAD, Mistake, is_odd_name, scan
from workbench.notations.portable import new_names, normal_form, with_names, without_wildcards
from workbench.problems import Problem, counted, refusal

_STYLES: dict[str, Style] = {
    "name": "category",
    "comment": "comment",
    **dict.fromkeys(["word", "escaped"], "word"),
    **dict.fromkeys(["weight", "share"], "weight"),
    **dict.fromkeys(["operator", "arrow"], "operator"),
    **dict.fromkeys(["features", "bundle", "tag"], "features"),
    **dict.fromkeys(["unclosed", "unclosed_features", "stray"], "mistake"),
}
_SAMPLE = 200_000  # characters that recognition looks at


class NltkNotation(Notation):
    name = "nltk"
    title = "NLTK's notation"
    is_guessed = True
    suffixes = (".cfg", ".pcfg", ".fcfg")

    def recognise(self, file: TextFile) -> bool:
        """Most lines are rules, and some word is quoted or the file is named as a grammar."""
        lines = (line.strip() for line in file.text[:_SAMPLE].split("\n"))
        heads = [bool(HEAD.match(line)) for line in lines if line and line[0] not in "#%;|"]
        share = sum(heads) / max(len(heads), 1)
        if file.source.lower().endswith(self.suffixes) and share > 0.1:
            return True
        return share > 0.5 and ("'" in file.text or '"' in file.text)

    def read(self, files: Sequence[TextFile]) -> Grammar:
        return read_grammar(files)

    def read_again(self, files: Sequence[TextFile], before: Sequence[TextFile], earlier: Grammar) -> Grammar:
        return reread(files, before, earlier) or read_grammar(files)

    def read_rules(self, text: str, grammar: Grammar | None = None, *, features: bool = False) -> list[Rule]:
        odd_names = set(filter(is_odd_name, grammar.categories if grammar else ()))
        try:
            return read_rule_line(text, odd_names, features or bool(grammar and grammar.has_features))
        except Mistake as mistake:
            raise refusal("rule", mistake.cause) from None

    def read_category(self, text: str) -> Rule:
        try:
            return read_template(text)
        except Mistake as mistake:
            raise refusal("category", mistake.cause) from None

    def spell(self, rule: Rule) -> str:
        return str(rule)

    def spell_grammar(self, grammar: Grammar) -> str:
        start = grammar.start_features.spelt([grammar.start])[0] if grammar.start_features else grammar.start
        templates = (f"#% template {each.all_features.spelt([each.lhs])[0]}" for each in grammar.templates)
        # Brackets that group nothing would be read as the textbook's, which make a part optional.
        rules = (replace(rule, rhs=normal_form(rule.rhs)) if rule.is_pattern else rule for rule in grammar.rules)
        return "".join(f"{line}\n" for line in [f"%start {start}", *templates, *rules])

    def convert(self, grammar: Grammar, origin: Notation | None, files: Sequence[TextFile]) -> Conversion:
        losses = origin.extras(files) if origin else []
        if origin not in (None, self):
            grammar = without_wildcards(grammar, losses)
            grammar = with_names(grammar, new_names(grammar.categories, _plain_name, losses))
        return Conversion(self.spell_grammar(grammar), tuple(losses))

    def extras(self, files: Sequence[TextFile]) -> list[str]:
        lines = (line for file in files for line in file.text.split("\n") if "#" in line)
        comments = sum(any(piece.style == "comment" for piece in self.highlight(line)) for line in lines)
        return [counted(comments, "comment")] if comments else []

    def editor(self, files: Sequence[TextFile]) -> NltkEditor:
        return NltkEditor(files)

    def names(self, files: Sequence[TextFile]) -> NltkNames:
        return NltkNames(files)

    def highlight(self, line: str) -> Iterator[Highlight]:
        head = None if line.lstrip().startswith("#") else HEAD.match(line)
        if not head and clean(line).lstrip().startswith(("%", "#%")):
            yield Highlight("directive", 0, len(line))
            return
        start, end = head.span(1 if head[1] else 2) if head else (0, 0)
        if head:
            yield Highlight("mother", start, end)
        # Features are told from a weight by the name before them, so the mother is scanned with its own.
        for token in scan(line, 0, 0 if head and "[" in head[0] else end):
            if token.kind in _STYLES and token.start >= end:
                yield Highlight(_STYLES[token.kind], token.start, token.end)

    def weight_warnings(self, grammar: Grammar, path: str) -> list[Problem]:
        if any(rule.is_pattern for rule in grammar.rules):  # NLTK could not read it before either
            return []
        if grammar.has_features:
            message = "NLTK refuses a feature grammar with probabilities. Keep a copy without them for NLTK"
        elif (suffix := PurePath(path).suffix.lower()) in (".cfg", ".fcfg"):
            message = f"NLTK refuses probabilities in a {suffix} file. For NLTK, name it .pcfg"
        else:
            return []
        return [Problem(path, 1, message, "warning", "weights")]


def _plain_name(name: str) -> str:
    return re.sub(r"[^\w.-]|^[.-]|-$", "_", name)
