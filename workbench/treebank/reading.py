"""Bracketed trees in the style of the Penn Treebank, from a file or a folder."""

import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from workbench.files.folders import files_below
from workbench.files.text import StrPath, TextFile, clean, read_text
from workbench.grammar.sentences import Corpus, Sentence
from workbench.grammar.trees import Tree
from workbench.problems import InputError, Problem, counted, refusal
from workbench.treebank.spellings import penn_style

ROOT = "ROOT"  # the label that an unlabelled root gets
SUFFIXES = (".mrg", ".ptb", ".prd", ".psd", ".penn", ".tree", ".trees")

_EMPTY_ELEMENT = "-NONE-"
_TOKEN = re.compile(r"[()]|[^\s()]+")
# Between trees: comments, the Penn Treebank's copyright banner, and markup such as <S ID=1>.
_REMARK = re.compile(r"\s*(?:[#%;<]|//|\*x\*|```)")
_NESTED_START = re.compile(r"\([^()]*\(")
_FUNCTION_TAGS = re.compile(r"(?<=[^-=])(?:[-=][A-Z0-9]+|\|[A-Z$]+)+$")


@dataclass(frozen=True, slots=True)
class TreebankEntry:
    """A tree, with the file and the line where it begins."""

    tree: Tree
    source: str
    line: int


@dataclass(frozen=True)
class Treebank:
    """A sequence of trees.

    `source` names the file or folder, and `warnings` holds what its reader had to assume or skip.
    """

    entries: tuple[TreebankEntry, ...]
    source: str = "treebank"
    warnings: tuple[Problem, ...] = ()

    def __len__(self) -> int:
        return len(self.entries)

    def __iter__(self) -> Iterator[Tree]:
        return (entry.tree for entry in self.entries)

    def corpus(self) -> Corpus:
        """A sentence for each tree, with the tree as its gold."""
        sentences: list[Sentence] = []
        for entry in self.entries:
            last = sentences[-1] if sentences else None
            place = last.place + 1 if last and (last.source, last.line) == (entry.source, entry.line) else 0
            sentences.append(
                Sentence(tuple(entry.tree.leaves()), entry.line, None, entry.source, place, gold=entry.tree)
            )
        return Corpus(tuple(sentences), self.source, self.warnings)


def load_treebank(path: StrPath, *, raw: bool = False, encoding: str | None = None) -> Treebank:
    """Read a file, or the treebank files below a folder in the order of their names.

    Function tags, indices and empty elements are removed, unless the trees are wanted `raw`.
    """
    if not Path(path).is_dir():
        return read_treebank([read_text(path, encoding)], os.fspath(path), raw=raw)
    files, skipped = [], []
    for member in _members(Path(path)):
        if is_treebank(member, encoding=encoding):
            files.append(read_text(member, encoding))
        else:
            skipped.append(str(member))
    message = f"skipped {counted(len(skipped), 'file')} without bracketed trees, of which this is the first"
    warnings = tuple(Problem(source, 1, message, "warning", "file") for source in skipped[:1])
    treebank = read_treebank(files, os.fspath(path), raw=raw)
    return replace(treebank, warnings=warnings + treebank.warnings)


def loads_treebank(text: str, *, raw: bool = False, source: str = "treebank") -> Treebank:
    """Read trees from their text. `source` names it in messages."""
    return read_treebank([TextFile(re.sub("\r\n?", "\n", text), source)], source, raw=raw)


def is_treebank(path: StrPath, *, encoding: str | None = None) -> bool:
    """Whether a path is meant to hold trees, be they well formed or not, rather than plain text."""
    if Path(path).is_dir() or Path(path).suffix.lower() in SUFFIXES:
        return True
    try:
        file = read_text(path, encoding)
        lines = (line for line in penn_style(clean(file.text)).split("\n") if not _REMARK.match(line))
        text = "\n".join(lines).lstrip()
        # Prose may begin with a bracket too, but that has no other inside, and words follow outside it.
        return text.startswith("(") and bool(_NESTED_START.match(text) or list(_trees(file, _Reader(file.source))))
    except InputError:
        return False


def is_treebank_folder(path: StrPath) -> bool:
    """Whether a folder holds trees, judged by its first few files."""
    return os.path.isdir(path) and any(map(is_treebank, _members(Path(path))[:10]))  # noqa: PTH112


def _members(folder: Path) -> list[Path]:
    return sorted(path for path in files_below(folder) if path.is_file())


def read_treebank(
    files: list[TextFile], source: str, *, raw: bool = False, whole_labels: frozenset[str] = frozenset()
) -> Treebank:
    """Read the trees of decoded files. `whole_labels` keep what would otherwise be taken for function tags."""
    warnings: list[Problem] = []
    entries: list[TreebankEntry] = []
    errors: list[Problem] = []
    for file in files:
        try:
            found = list(_trees(file, _Reader(file.source, raw, whole_labels)))
        except InputError as error:
            errors += error.problems
            continue
        entries += [TreebankEntry(tree, file.source, line) for line, tree in found if tree]
        warnings += file.warnings
        if empty := [line for line, tree in found if not tree]:
            message = f"skipped {counted(len(empty), 'tree')} without words"
            warnings.append(Problem(file.source, empty[0], message, "warning", "empty"))
    if errors:
        raise InputError(errors)
    if not entries:
        raise refusal(source, "there are no trees here. A tree looks like (S (NP (NN tea)) (VP (VBZ cools)))")
    return Treebank(tuple(entries), source, tuple(warnings))


@dataclass(slots=True)
class _Bracket:
    """A node that is still open."""

    line: int
    start: int
    label: str | None = None
    children: list[Tree | str] = field(default_factory=list)


class _Reader:
    """Builds a file's trees token by token."""

    def __init__(self, source: str, raw: bool = False, whole_labels: frozenset[str] = frozenset()) -> None:
        self.source = source
        self.whole_labels = whole_labels
        self.raw = raw
        self.brackets: list[_Bracket] = []
        self.position = 0

    def mistake(self, line: int, message: str) -> InputError:
        return InputError([Problem(self.source, line, message)])

    def open(self, line: int) -> None:
        if not self.brackets:
            self.position = 0
        elif self.brackets[-1].label is None:
            if len(self.brackets) > 1:
                message = f"this tree lacks a ')', or a bracket on line {self.brackets[-1].line} its label"
                raise self.mistake(self.brackets[0].line, message)
            self.brackets[-1].label = ROOT
        self.brackets.append(_Bracket(line, self.position))

    def add(self, token: str, line: int) -> None:
        if not self.brackets:
            message = f"{token[:40]!r} is outside any tree. A tree looks like (S (NP tea) (VP cools))"
            raise self.mistake(line, message)
        bracket = self.brackets[-1]
        if bracket.label is None:
            bracket.label = token if self.raw or token in self.whole_labels else _bare_label(token)
        elif self.raw or bracket.label != _EMPTY_ELEMENT:
            bracket.children.append(sys.intern(token))
            self.position += 1

    def close(self, line: int) -> tuple[int, Tree | None]:
        """The line where the bracket opened, and its tree unless that is empty."""
        if not self.brackets:
            raise self.mistake(line, "this ')' closes nothing: the tree has one too many, or lacks a '('")
        bracket = self.brackets.pop()
        if not bracket.label or not (bracket.children or (self.raw and self.brackets)):
            return bracket.line, None
        tree = Tree(bracket.label, tuple(bracket.children), bracket.start, self.position)
        if self.brackets:
            self.brackets[-1].children.append(tree)
        return bracket.line, tree


def _trees(file: TextFile, reader: _Reader) -> Iterator[tuple[int, Tree | None]]:
    for number, line in enumerate(penn_style(clean(file.text)).split("\n"), 1):
        if not reader.brackets and _REMARK.match(line):
            continue
        for token in _TOKEN.findall(line):
            if token == "(":
                reader.open(number)
            elif token != ")":
                reader.add(token, number)
            else:
                closed = reader.close(number)
                if not reader.brackets:
                    yield closed
    if reader.brackets:
        message = f"this tree is never closed: it lacks {len(reader.brackets)} ')'"
        raise reader.mistake(reader.brackets[0].line, message)


def has_function_tag(label: str) -> bool:
    return bool(_FUNCTION_TAGS.search(label))


@lru_cache(maxsize=4096)
def _bare_label(label: str) -> str:
    """NP-SBJ-1 and NP=2 are NP, and ADVP|PRT is ADVP. -LRB- and noun-phrase stay whole."""
    return _FUNCTION_TAGS.sub("", label)
