"""The interface that every notation implements."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import ClassVar, Literal, NamedTuple

from workbench.files.text import TextFile
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Path, Place, Rule, Word
from workbench.grammar.sentences import Sentence
from workbench.grammar.wording import Wording
from workbench.notations.names import Names
from workbench.notations.repairs import RepairGuide
from workbench.notations.repository import Matcher, Repository, Win
from workbench.problems import InputError, Problem, refusal

Style = Literal["directive", "mother", "category", "word", "weight", "operator", "features", "comment", "mistake"]


class Highlight(NamedTuple):
    """A stretch of one line, and what it is."""

    style: Style
    start: int
    end: int


NO_TEST_FILES = "only Home Assistant's templates have files of tests to add a sentence to"


class Replacement(NamedTuple):
    """Text to put in a place. Either may be empty, or run over several lines."""

    place: Place
    text: str


class Conversion(NamedTuple):
    """A grammar's text in another notation, what could not be carried over, and the files that it came from."""

    text: str
    losses: tuple[str, ...]
    sources: tuple[str, ...] = ()


class Option(NamedTuple):
    """One way to overrule how a grammar is read, and its title in a menu."""

    key: str
    value: str
    title: str


class Editor(ABC):
    """Turns edits into replacements in a grammar's files. It works while other rules there hold mistakes."""

    @abstractmethod
    def find(self, rule: Rule) -> Rule | None:
        """Return the rule as the files have it, with its place and weight."""

    @abstractmethod
    def apply(self, edit: Edit) -> tuple[list[Replacement], Edit] | None:
        """Return the least replacements that make an edit, and the edit as written. None if it does not apply."""

    @abstractmethod
    def set_weights(self, weighted: Iterable[Rule]) -> list[Replacement]:
        """Return the replacements that give the same rules in the files these probabilities."""


class Notation(Wording, ABC):
    """A way of writing grammars. Methods that read raise InputError."""

    name: ClassVar[str]
    title: ClassVar[str]
    suffixes: ClassVar[tuple[str, ...]]
    shared_suffixes: ClassVar[tuple[str, ...]] = ()  # that files other than grammars have too
    has_layout: ClassVar[bool] = False  # whether only `files_of` can tell which of a folder's files are its own
    # The beginning of a `reference`, at the end of what was typed.
    begun_reference: ClassVar[re.Pattern[str]] = re.compile(r"[^\s'\"|()\[\]{}?*+#>]+$")
    reference_form: ClassVar[str] = "{}"
    has_weights: ClassVar[bool] = True  # whether its files have a place for probabilities
    is_guessed: ClassVar[bool] = False  # whether only its rules tell it, so that typing may make it another
    is_target: ClassVar[bool] = True  # whether a whole grammar can be converted to it
    overruling: ClassVar[str] = "--notation overrules that"  # follows what `describe` says, on the command line

    @abstractmethod
    def recognise(self, file: TextFile) -> bool:
        """Whether a file is a grammar in this notation, even one with some mistakes."""

    def read_again(self, files: Sequence[TextFile], before: Sequence[TextFile], earlier: Grammar) -> Grammar:
        """`read`, given the grammar of the files as they were `before` an edit, which may save work."""
        return self.read(files)

    def fitted(self, files: Sequence[TextFile], choices: Mapping[str, str]) -> "Notation":
        """Return the notation with the style of some files, as far as a person's `choices` leave that open."""
        return self

    def describe(self) -> str:
        """Say how its files are read, to follow "read as". It is empty where that goes without saying."""
        return ""

    def options(self) -> list[Option]:
        """List the choices that its files offer, besides those of all dialects."""
        return []

    @abstractmethod
    def read(self, files: Sequence[TextFile]) -> Grammar:
        """Read one grammar from its files. Its rules know their places."""

    @abstractmethod
    def read_rules(self, text: str, grammar: Grammar | None = None, *, features: bool = False) -> list[Rule]:
        """Read the rules on one typed line, as `grammar`'s files or any grammar with `features` would mean them."""

    @abstractmethod
    def read_category(self, text: str) -> Rule:
        """Read one category with its features, as a rule with nothing on its right."""

    @abstractmethod
    def spell(self, rule: Rule) -> str:
        """Write one rule, with its weight."""

    def spell_unweighted(self, rule: Rule) -> str:
        return self.spell(replace(rule, weight=None))

    @abstractmethod
    def spell_grammar(self, grammar: Grammar) -> str:
        """Write a whole grammar as the text of one file."""

    @abstractmethod
    def convert(self, grammar: Grammar, origin: "Notation | None", files: Sequence[TextFile]) -> Conversion:
        """Write as one file a grammar that `origin` has read from some files."""

    def extras(self, files: Sequence[TextFile]) -> list[str]:
        """Describe what some files hold besides their rules, such as "3 comments"."""
        return []

    def portable(self, grammar: Grammar, losses: list[str]) -> Grammar:
        """Return one of its grammars without what only this notation can match, and add that to `losses`."""
        return grammar

    def with_referenced_files(self, files: Sequence[TextFile], encoding: str | None) -> Sequence[TextFile]:
        """Add the files that some files import or refer to. One that cannot be read is left for `read` to report."""
        return files

    @abstractmethod
    def editor(self, files: Sequence[TextFile]) -> Editor: ...

    @abstractmethod
    def names(self, files: Sequence[TextFile]) -> Names: ...

    @abstractmethod
    def highlight(self, line: str) -> Iterator[Highlight]:
        """Tell the pieces of one line apart, whether or not it is complete."""

    def built_in_file(self, grammar: Grammar) -> TextFile | None:
        """Return the text of the rules that the user's program brings along. It is none of the grammar's files."""
        return None

    def is_read_only(self, source: str) -> bool:
        """Whether a file belongs to the user's program, so that it is never edited here."""
        return False

    def shared_files(self, files: Sequence[TextFile]) -> set[str]:
        """Return the sources of the files that hold other things besides the grammar, such as a home's settings."""
        return set()

    def excuse(self, path: str, error: InputError) -> Problem | None:
        """Return a warning for one of a folder's files that cannot be read, if the others can do without it."""
        return None

    def files_of(self, paths: Sequence[str]) -> list[str] | None:
        """List the files that some paths stand for, if this notation has a layout of folders and they are in it."""
        return None

    def owns(self, folder: str) -> bool:
        """Whether a folder is surely this notation's, whatever other grammars lie in it."""
        return False

    def grammars_in(self, path: str) -> list[str]:
        """List the folders to choose from, if a path holds several grammars: the languages of a checkout."""
        return []

    def corpus_of(self, path: str) -> str | None:
        """Return the tests that a grammar's layout keeps beside it."""
        return None

    def is_stray(self, path: str, data: bytes) -> bool:
        """Whether a file in a folder only lies among this notation's tests, as a copy does, and is no corpus."""
        return False

    def read_tests(self, file: TextFile) -> list[Sentence] | None:
        """Read a file of tests in this notation's own format. None if it is no such file."""
        return None

    def add_test(self, files: Sequence[TextFile], grammar: Grammar, win: Win, match: Matcher) -> list[Replacement]:
        """Return what adds a sentence, with the label and slots of its match, to the tests among a grammar's files."""
        raise refusal(grammar.source, NO_TEST_FILES)

    def read_speech_to_phrase(self, files: Sequence[TextFile]) -> Grammar:
        """Read only what is marked for a recogniser of fixed phrases. It warns of any that the rest lacks."""
        raise refusal(files[0].source, "only Home Assistant's templates have blocks for Speech-to-Phrase")

    def may_have_repository(self, files: Sequence[TextFile]) -> bool:
        """Tell at a glance whether `repository` is worth asking."""
        return False

    def repository(self, grammar: Grammar) -> Repository | None:
        """Return the repository that a grammar's files are from, if it has checks of its own."""
        return None

    def faults(self, grammar: Grammar) -> list[Problem]:
        """Return warnings about what the notation's own programs cannot run."""
        return []

    def category_named(self, name: str) -> str:
        """Return the category that a new rule of this name defines."""
        return name

    def kinds_of_word(self) -> Sequence[type[Word]]:
        """Return its own classes of words. A project that stores one is read before any grammar is."""
        return ()

    def guide(self, grammar: Grammar) -> RepairGuide:
        return RepairGuide()

    def reference(self, name: str) -> str | None:
        """Return how a rule refers to a category, or None if it cannot."""
        return self.reference_form.format(name)

    def places(self, rule: Rule) -> dict[Path, Place]:
        """Return where a rule that was read stands in its file, and each of its parts that is written as one."""
        return rule.places()

    def weight_warnings(self, grammar: Grammar, path: str) -> list[Problem]:
        """Say if the notation's own programs would refuse the grammar, once it is saved to `path` with weights."""
        return []
