"""A grammar's files as they were last read or written, and writing a new text to them or to another place.

A file that an edit makes counts as an empty one until it is saved. Saving an empty file of a folder removes it.
"""

import contextlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from workbench.corpus.files import stamp
from workbench.files.journal import finish_writing, journal_folder, write_together
from workbench.files.text import StrPath, TextFile, decode, write_atomically, writing
from workbench.notations.loading import dumps_grammar, load_source
from workbench.notations.registry import DEFAULT_NOTATION, GRAMMAR_SUFFIXES
from workbench.notations.text import GrammarText
from workbench.problems import InputError, Problem, refusal
from workbench.project.file_types import check_is_grammar, check_replaceable
from workbench.project.sources import check_unchanged, has_contents, same_file
from workbench.treebank.grammar import treebank_grammar

_BLANK = b"%start Sentence\n"


@dataclass(frozen=True)
class GrammarFiles:
    """`roots` are the files or folders that the user named. Each file of `saved` has its absolute path as source.

    For a treebank, `saved` holds the rules that were read off it.
    """

    roots: tuple[Path, ...]
    encoding: str | None  # if the user named one
    saved: GrammarText = field(repr=False)
    missing: frozenset[str] = frozenset()  # the sources whose only copy is in memory
    treebank_stamp: object = None

    @staticmethod
    def read(paths: Sequence[StrPath], encoding: str | None, notation: str | None = None) -> "GrammarFiles":
        """Raises InputError if a file cannot be read, or is no grammar at all. A grammar's mistakes are no error."""
        roots = tuple(Path(path).absolute() for path in paths)
        try:
            source = load_source(roots, encoding, notation)
            if isinstance(source, GrammarText):
                check_is_grammar(source)
                return GrammarFiles(roots, encoding, source)
            grammar = treebank_grammar(source)
        except InputError as error:
            raise InputError(_as_named(problem, paths) for problem in error.problems) from None
        rules = TextFile(dumps_grammar(grammar), str(roots[0]), warnings=grammar.warnings)
        return GrammarFiles(roots, encoding, GrammarText(DEFAULT_NOTATION, (rules,)), treebank_stamp=stamp(roots[0]))

    @property
    def is_treebank(self) -> bool:
        return self.treebank_stamp is not None

    @cached_property
    def paths(self) -> tuple[Path, ...]:
        return tuple(Path(file.source) for file in self.saved.files)

    @property
    def is_one_file(self) -> bool:
        return self.paths == self.roots[:1]

    @cached_property
    def folder(self) -> Path:
        """The innermost folder that holds all the files."""
        folders = {*(path.parent for path in self.paths), *(root for root in self.roots if root not in self.paths)}
        try:
            return Path(os.path.commonpath([os.path.normpath(folder) for folder in folders]))
        except ValueError:  # on several drives
            return self.paths[0].parent

    @cached_property
    def watched(self) -> tuple[Path, ...]:
        """The files, and the folders in which a new one would appear."""
        if self.is_one_file:
            return self.paths
        parents = {parent for path in self.paths for parent in Path(os.path.normpath(path)).parents}
        return *self.paths, *sorted(parents - set(self.folder.parents))

    def name_of(self, source: StrPath) -> str:
        """Return the shortest path that tells one of the files from the others."""
        path = Path(os.path.normpath(source))
        return path.relative_to(self.folder).as_posix() if self.folder in path.parents else path.name

    def changed(self, text: GrammarText) -> list[TextFile]:
        """Return the files of a text that saving has to write. One deleted outside, unedited, may stay away."""
        saved, is_all_gone = texts_of(self.saved), len(self.missing) == len(self.paths)
        lost = {source for source in self.missing if is_all_gone or Path(source) in self.roots}
        own = (file for file in text.files if not text.notation.is_read_only(file.source))
        return [file for file in own if file.text != saved.get(file.source, "") or file.source in lost]

    @cached_property
    def shared(self) -> set[str]:
        """The sources of the files that hold other things too. They are never removed, or replaced by a copy."""
        return self.saved.notation.shared_files(self.saved.files)

    def for_output(self, output: StrPath | None, text: GrammarText) -> "GrammarFiles":
        """Return the files that saving to `output` concerns: just the grammar's only own one, if that is a file."""
        if output is None or not _is_file(output) or not self.shared:
            return self
        own = tuple(file for file in self.saved.files if file.source not in self.shared)
        if len(own) != 1 or any(file.source != own[0].source for file in self.changed(text)):
            return self
        return GrammarFiles((Path(own[0].source),), self.encoding, replace(self.saved, files=own))

    def with_missing_noted(self) -> "GrammarFiles":
        missing = frozenset(file.source for file in self.saved.files if not os.path.lexists(file.source))
        return self if missing == self.missing else replace(self, missing=missing)

    def with_room_for(self, text: GrammarText) -> "GrammarFiles":
        """Take in a text's new files. Until they are saved, they count as empty ones."""
        saved = {file.source: file for file in self.saved.files}
        new = {file.source: TextFile("", file.source) for file in text.files if file.source not in saved}
        files = tuple((saved | new)[file.source] for file in text.files)
        return replace(self, saved=replace(self.saved, files=files), missing=self.missing.union(new)) if new else self

    def targets(self, output: StrPath | None) -> dict[Path, Path]:
        """Return where saving to `output` puts each root and file. Raises InputError if it cannot go there."""
        own = (*self.roots, *self.paths)
        if output is None or (len(self.roots) == 1 and same_file(output, self.roots[0])):
            if self.is_treebank:
                message = "this is a treebank, and saving would replace its trees. Save the rules under another name"
                raise InputError([Problem(os.fspath(output or self.roots[0]), 1, message, kind="treebank")])
            return {path: path for path in own}
        name, out = os.fspath(output), Path(output).absolute()
        is_file = _is_file(output)
        if self.is_one_file or (is_file and len(self.paths) == 1):
            if out.is_dir():
                raise refusal(name, "cannot write the file: it is a folder")
            check_replaceable(name, self.saved.notation)
            return dict.fromkeys(own, out)
        if is_file:
            raise refusal(name, f"the grammar has {len(self.paths):,} files, so it needs a folder, not a file")
        if same_file(out, self.folder):
            return {path: path for path in own}
        try:
            targets = {path: out / os.path.relpath(path, self.folder) for path in own}
        except ValueError:
            raise refusal(name, "the grammar's files lie on several drives, so no one folder can take a copy") from None
        self._check_folder(name, targets)
        return targets

    def _check_folder(self, output: str, targets: Mapping[Path, Path]) -> None:
        """Refuse a folder in which the copy would mix with the original, or with another grammar."""
        own, new = ({Path(os.path.realpath(path)) for path in paths} for paths in (targets, targets.values()))
        if own & {*new, *Path(os.path.realpath(output)).parents}:
            raise refusal(output, "the copy would lie among the grammar's own files. Choose a folder outside them")
        for path, file in zip(self.paths, self.saved.files, strict=True):
            if file.source not in self.shared:
                check_replaceable(targets[path], self.saved.notation)
            elif os.path.lexists(targets[path]) and not has_contents(targets[path], bytes_of(file, file.text)):
                raise refusal(str(targets[path]), "saving would replace this file's settings. Choose an empty folder")
        folders = [targets[root] for root in self.roots if targets[root].is_dir()]
        for source in _sources_in(folders, self.encoding):
            if Path(os.path.realpath(source)) not in new:
                raise refusal(source, "this file would become part of the saved grammar. Choose another folder")

    def write(
        self, text: GrammarText, output: StrPath | None = None, *, overwrite: bool = False, utf8: bool = False
    ) -> "GrammarFiles":
        """Write a text of this grammar, all of it or none, and return the files as they then are.

        In place, only changed files are written. `output` is a file, or a folder for a grammar of several.
        """
        targets, present = self.targets(output), self.with_missing_noted()
        roots = tuple(dict.fromkeys(targets[root] for root in self.roots))
        finish_writing(journal_folder(roots[0]))
        in_place, saved = roots == self.roots, {file.source: file for file in self.saved.files}
        changed = present.changed(text) if in_place and not (utf8 and self.is_one_file) else text.files
        contents, replaced, emptied = {}, [], list[Path]()
        for file in changed:
            old, target = saved[file.source], targets[Path(file.source)]
            form = replace(old, encoding="utf-8", mark=b"", original=None) if utf8 else old
            data = form.encode(file.text)
            saved[file.source] = decode(data, str(target), form.encoding)
            if (
                not file.text
                and self.saved.notation.has_layout
                and target not in roots
                and file.source not in self.shared
            ):
                emptied.append(target)  # as when the step that made it is undone
                replaced.append(old)
            elif not has_contents(target, data):
                contents[target] = data
                replaced.append(old)
        if in_place:
            self._check_in_place(replaced, overwrite)
        for target in contents if len(set(targets.values())) > 1 else ():
            with writing(target):
                target.parent.mkdir(parents=True, exist_ok=True)
        write_together(contents, journal_folder(roots[0]))
        for target in emptied:
            with writing(target):
                target.unlink(missing_ok=True)
        return GrammarFiles(roots, self.encoding, replace(text, files=tuple(saved.values())))

    def _check_in_place(self, files: Sequence[TextFile], overwrite: bool) -> None:
        if not overwrite:
            check_unchanged({Path(file.source): bytes_of(file, file.text) for file in files})
        if self.saved.notation is DEFAULT_NOTATION:  # in others, a file by itself need not look like a grammar
            for file in files:
                check_replaceable(file.source, DEFAULT_NOTATION)


def _is_file(output: StrPath) -> bool:
    return not Path(output).is_dir() and (Path(output).exists() or os.fspath(output).lower().endswith(GRAMMAR_SUFFIXES))


def write_blank_grammar(path: StrPath) -> None:
    """Write a grammar that has only a start symbol. Raises InputError rather than replace anything."""
    name = os.fspath(path)
    if os.path.lexists(name) and not has_contents(Path(name), b"") and not has_contents(Path(name), _BLANK):
        raise refusal(name, "this file exists already. Choose another name for the new grammar")
    if not name.lower().endswith(DEFAULT_NOTATION.suffixes):
        advice = "`workbench convert` writes other notations later"
        raise refusal(name, f"a new grammar's name must end in .cfg, .fcfg or .pcfg. {advice}")
    write_atomically(name, _BLANK)


def texts_of(text: GrammarText) -> dict[str, str]:
    """Return each file's text by its source."""
    return {file.source: file.text for file in text.files}


def with_texts(text: GrammarText, texts: Mapping[str, str]) -> GrammarText:
    """Replace the texts of some files, by their sources."""
    files = tuple(
        file if (new := texts.get(file.source, file.text)) == file.text else replace(file, text=new, original=None)
        for file in text.files
    )
    return text if files == text.files else text.with_files(files)


def bytes_of(file: TextFile, text: str) -> bytes:
    """Encode a text as the file is encoded or, where that cannot hold it, as UTF-8."""
    with contextlib.suppress(InputError):
        return file.encode(text)
    return text.encode("utf-8", "backslashreplace")


def _sources_in(folders: Sequence[Path], encoding: str | None) -> Iterable[str]:
    with contextlib.suppress(InputError):
        if folders:
            source = load_source(folders, encoding)
            return texts_of(source) if isinstance(source, GrammarText) else [source.source]
    return ()


def _as_named(problem: Problem, paths: Sequence[StrPath]) -> Problem:
    """Spell a problem's file as the user did."""
    for path in paths:
        if Path(problem.source).is_relative_to(root := Path(path).absolute()):
            return replace(problem, source=str(path / Path(problem.source).relative_to(root)))
    return problem
