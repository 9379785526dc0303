"""Reading a grammar as a git revision has it, without touching the repository or its working tree."""

import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from workbench.grammar.grammar import Grammar
from workbench.notations.loading import load_source
from workbench.notations.text import GrammarText
from workbench.problems import InputError, refusal
from workbench.project.grammar_files import GrammarFiles

_PLAIN_FILE = b"100"  # how the mode of one starts


def grammar_at(files: GrammarFiles, revision: str, tests: Sequence[str] = ()) -> Grammar:
    """Read a grammar's old files with its present `tests`, whose made-up devices are no change to it.

    Raises InputError outside a repository, for an unknown revision, or if the grammar is not in it.
    """
    first = files.roots[0].resolve()
    name, folder = str(files.roots[0]), first if first.is_dir() else first.parent
    if (found := _git(folder, name, "rev-parse", "--show-toplevel")) is None:
        raise refusal(name, "this is in no git repository, so there is no revision to compare it with")
    root = Path(os.fsdecode(found.rstrip(b"\n"))).resolve()
    if (
        tree := _git(root, name, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{tree}}")
    ) is None:
        raise refusal(name, f"the repository has no revision {revision}")
    try:
        return _read(root, tree.strip().decode(), revision, files, tests, near=True)
    except InputError:  # it may have imported from a folder that it no longer does
        return _read(root, tree.strip().decode(), revision, files, tests, near=False)


def _read(root: Path, tree: str, revision: str, files: GrammarFiles, tests: Sequence[str], near: bool) -> Grammar:
    name, earlier = str(files.roots[0]), _earlier_names(root, tree)
    roots = [earlier.get(each, each) for each in map(Path.resolve, files.roots)]
    with tempfile.TemporaryDirectory() as scratch:
        listing = _git(root, name, "ls-tree", "-r", "-z", tree) or b""
        _copy(root, list(_blobs(root, listing, files, near)), Path(scratch))
        names = [each for each in map(str, files.paths) if files.saved.notation.is_read_only(each)]  # seldom in git
        _replace_tests(root, [Path(each).resolve() for each in (*tests, *names)], Path(scratch))
        # A file outside the repository, such as a home's names, is the same for both versions.
        paths = [Path(scratch, each.relative_to(root)) if each.is_relative_to(root) else each for each in roots]
        if not paths[0].exists():
            raise refusal(name, f"it is not in {revision}, so all of it is new")
        paths = [old if old.exists() else new for old, new in zip(paths, files.roots, strict=True)]
        try:
            source = load_source(paths, files.encoding, files.saved.choice or None)
            if not isinstance(source, GrammarText):
                raise refusal(name, "a treebank has no rules to review")
            return source.read()
        except InputError as error:
            old, new = scratch + os.sep, f"{revision}:"
            raise InputError(
                replace(p, source=p.source.replace(old, new), message=p.message.replace(old, new))
                for p in error.problems
            ) from None


def _replace_tests(root: Path, tests: Sequence[Path], target: Path) -> None:
    copies = {path: target / path.relative_to(root) for path in tests if path.is_relative_to(root)}
    folders = {copy.parent for copy in copies.values()}
    for old in [each for folder in folders for each in folder.glob("*") if each.is_file()]:
        old.unlink()
    for path, copy in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(path.read_bytes())


def _earlier_names(root: Path, tree: str) -> dict[Path, Path]:
    found = _git(root, str(root), "diff-index", "--cached", "-M", "-z", "--name-status", "--diff-filter=R", tree) or b""
    paths = [root / os.fsdecode(each) for each in found.split(b"\0")]
    return dict(zip(paths[2::3], paths[1::3], strict=True))


def _git(folder: Path, name: str, *arguments: str, given: bytes = b"") -> bytes | None:
    # A hook has GIT_DIR set, with which git takes any folder that it is run in for the root.
    environment = {key: value for key, value in os.environ.items() if key != "GIT_DIR" or "GIT_WORK_TREE" in os.environ}
    command = ["git", "-C", str(folder), *arguments]
    try:
        done = subprocess.run(command, input=given, capture_output=True, check=False, env=environment)
    except FileNotFoundError:
        raise refusal(name, "reading a revision needs the program git, which is not installed") from None
    return None if done.returncode else done.stdout


def _copy(root: Path, wanted: list[tuple[Path, bytes]], target: Path) -> None:
    data = _git(root, str(root), "cat-file", "--batch", given=b"".join(blob + b"\n" for _, blob in wanted)) or b""
    position = 0
    for path, _ in wanted:
        start = data.index(b"\n", position) + 1
        size = data[position : start - 1].rpartition(b" ")[2]
        if not size.isdigit():
            raise refusal(str(root / path), "the repository lacks this file's old text. Is it a partial clone?")
        (target / path).parent.mkdir(parents=True, exist_ok=True)
        (target / path).write_bytes(data[start : start + int(size)])
        position = start + int(size) + 1


def _blobs(root: Path, listing: bytes, files: GrammarFiles, near: bool) -> Iterator[tuple[Path, bytes]]:
    """Yield the files of the grammar's kind. Those `near` it are in its folders, or in folders beside them."""
    own: Sequence[Path] = [path.resolve() for path in files.paths]
    folders, suffixes = {path.parent for path in own}, {*(path.suffix for path in own), *files.saved.notation.suffixes}
    above = {folder.parent for folder in folders if sum(each.parent == folder.parent for each in folders) > 1} - {root}
    roots = {path.resolve() for path in files.roots}
    for entry in filter(None, listing.split(b"\0")):
        facts, name = entry.split(b"\t", 1)
        path = root / os.fsdecode(name)
        is_near = path.parent in folders or path.parent.parent in above or not roots.isdisjoint(path.parents)
        if (
            facts.startswith(_PLAIN_FILE)
            and path.suffix in suffixes
            and (is_near or not near)
            and ".." not in path.parts
        ):
            yield path.relative_to(root), facts.split()[2]
