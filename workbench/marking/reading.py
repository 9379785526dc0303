"""Reading handed-in files as grammars. Nothing in them is run, and nothing that they do stops the others."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from workbench.execution.time_limit import TimeLimit
from workbench.files.text import TextFile, decode
from workbench.grammar.grammar import Grammar
from workbench.grammar.lint import reachable_categories
from workbench.marking.guards import as_input_error
from workbench.marking.hand_ins import File
from workbench.notations.registry import GRAMMAR_SUFFIXES, recognised_notation
from workbench.notations.text import GrammarText
from workbench.problems import InputError, Problem, refusal

_MOST_PARTS = 8
_ADVICE_ON_ARGUMENTS = ". Is it the corpus? The grammar comes first"


@dataclass(frozen=True, kw_only=True)
class MarkingOptions:
    """How submissions are found and read.

    only: a pattern such as `ex2*`. Files with other names are passed over.
    encoding, notation: as for `load_grammar`.
    seconds: the processor time that reading one file may take, and then marking it.
    """

    only: str | None = None
    encoding: str | None = None
    notation: str | None = None
    seconds: float = 10.0

    def __post_init__(self) -> None:
        if not self.seconds > 0:
            raise ValueError("the time limit must be above 0")


@dataclass(frozen=True, eq=False)
class Attempt:
    """An attempt to read one grammar: its `text` and `grammar` as far as that got, or else its `errors`.

    `part` tells it from the other grammars in its file, such as the strings of a notebook.
    """

    source: str
    text: GrammarText | None = None
    grammar: Grammar | None = None
    errors: tuple[Problem, ...] = ()
    part: str = ""

    @property
    def is_meant_as_grammar(self) -> bool:
        return self.grammar is not None or self.source.lower().endswith(GRAMMAR_SUFFIXES)

    @property
    def sources(self) -> list[str]:
        return [file.source for file in self.text.files] if self.text else [self.source]


def read_file(file: File, options: MarkingOptions) -> list[Attempt]:
    """Read each grammar in a file. There is always one attempt at least."""
    try:
        with _limited(file.source, options):
            text = _text_of([_decoded(file, options)], options)
            strings = [each.value for each in text.notation.options() if each.key == "string"]
            if "string=" in text.choice or not strings:
                return [_attempt(text)]
            texts = {name: GrammarText.of(text.files, f"{text.choice},string={name}") for name in strings}
            return [replace(_attempt(each), part=name) for name, each in texts.items()]
    except InputError as error:
        return [Attempt(file.source, errors=error.problems)]


def read_together(attempts: Sequence[Attempt], options: MarkingOptions) -> Attempt | None:
    """Read files as one grammar, if one of them is incomplete and the others hold what it needs."""
    files = {each.source: each.text.files[0] for each in attempts if each.text}
    if not 1 < len(files) == len(attempts) <= _MOST_PARTS:
        return None
    for main in filter(_lacks_parts, attempts):
        with contextlib.suppress(InputError), _limited(main.source, options):
            in_order = sorted(files.values(), key=lambda file: file.source != main.source)
            whole = _attempt(_text_of(in_order, options))
            if whole.grammar and _needs_each(whole.grammar, list(files)):
                return whole
    return None


def confined(attempt: Attempt, own: Sequence[str]) -> Attempt:
    """Refuse a grammar that imports a file other than the student's `own`, which might be the solution."""
    allowed = set(map(os.path.normpath, own))
    if all(os.path.normpath(source) in allowed for source in attempt.sources):
        return attempt
    error = refusal(attempt.source, "it refers to a file that is no part of the submission")
    return Attempt(attempt.source, errors=error.problems, part=attempt.part)


@contextlib.contextmanager
def _limited(source: str, options: MarkingOptions) -> Iterator[None]:
    with as_input_error(source, "reading it", options.seconds), TimeLimit(options.seconds).running():
        yield


def _decoded(file: File, options: MarkingOptions) -> TextFile:
    decoded = decode(file.read(), file.source, options.encoding)
    if not decoded.text.strip():
        raise refusal(file.source, "the file is empty")
    return decoded


def _text_of(files: Sequence[TextFile], options: MarkingOptions) -> GrammarText:
    text = GrammarText.of(files, options.notation)
    return replace(text, files=tuple(text.notation.with_referenced_files(files, options.encoding)))


def _attempt(text: GrammarText) -> Attempt:
    source = text.files[0].source
    try:
        return Attempt(source, text, text.read())
    except InputError as error:
        if not _looks_like_grammar(text.files[0]):
            return Attempt(source, errors=refusal(source, "the file holds no grammar").problems)
        errors = (replace(each, message=each.message.removesuffix(_ADVICE_ON_ARGUMENTS)) for each in error.problems)
        return Attempt(source, text, errors=tuple(errors))


def _looks_like_grammar(file: TextFile) -> bool:
    is_named_so = file.source.lower().endswith(GRAMMAR_SUFFIXES)
    return is_named_so or any(arrow in file.text for arrow in ("->", "→", "::=")) or bool(recognised_notation(file))


def _lacks_parts(attempt: Attempt) -> bool:
    grammar = attempt.grammar
    return grammar is None or bool(attempt.sources[1:]) or not all(map(grammar.rules_for, grammar.categories))


def _needs_each(grammar: Grammar, sources: Sequence[str]) -> bool:
    """Whether only the first file defines the start symbol, and each file begins with a category below that."""
    rules = [*grammar.rules, *(copy for copy, _ in grammar.repeated_rules)]
    firsts = {rule.source: rule.lhs for rule in sorted(rules, key=lambda rule: rule.line, reverse=True)}
    reachable = reachable_categories(grammar)
    has_one_start = {rule.source for rule in rules if rule.lhs == grammar.start} == {grammar.source}
    return has_one_start and all(firsts.get(source) in reachable for source in sources)
