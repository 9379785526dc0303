"""Unsaved work, written aside so that it outlives a crash."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.files.text import TextFile, write_atomically
from workbench.notations.text import GrammarText
from workbench.problems import InputError, refusal
from workbench.project.diffs import unified_diff
from workbench.project.grammar_files import GrammarFiles, texts_of, with_texts
from workbench.project.project import Project, project_of
from workbench.project.record import Record, read_record, record_fields
from workbench.project.settings import home
from workbench.project.sources import ProjectFile
from workbench.project.stored import Fields, dump_fields, heading, load_fields
from workbench.project.workspace import Workspace

VERSION = 3


def recovery_folder() -> Path:
    return home() / "recovery"


@dataclass(frozen=True)
class Snapshot:
    """The work, and the saved state that it began from: with both, later changes to the files can be told apart."""

    texts: Mapping[str, str]  # by source
    saved_texts: Mapping[str, str]
    record: Record
    saved_file: ProjectFile | None

    @staticmethod
    def of(project: Project) -> "Snapshot":
        workspace = project.workspace
        texts, saved = texts_of(workspace.history.text), texts_of(workspace.grammar.saved)
        # A home's settings may hold passwords, so they are copied only if the work is in them.
        kept = [each for each in saved if each not in workspace.grammar.shared or texts[each] != saved[each]] or [
            *saved
        ][:1]
        return Snapshot({s: texts[s] for s in kept}, {s: saved[s] for s in kept}, workspace.record, workspace.file)

    @staticmethod
    def read(path: Path) -> "Snapshot":
        try:  # whatever its size: it is the user's work
            text = path.read_text("utf-8", "replace")
        except OSError as error:
            raise refusal(str(path), f"cannot read the file: {error.strerror}") from None
        top, file = load_fields(text, str(path), "recovery", VERSION), None
        if project := top.get("project", str):
            file = ProjectFile(path.parent / project, b"", read_record(top.part("saved_record"), path.parent))
        record = read_record(top.need("record", Fields), path.parent)
        # Version 1 had one file, whose texts stood at the top.
        parts = {str(path.parent / part.need("path", str)): part for part in top.parts("files")} or {
            record.grammar: top
        }
        saved = {source: part.need("saved_text", str) for source, part in parts.items()}
        texts = {source: part.need("text", str) for source, part in parts.items() if "text" in part.values}
        return Snapshot(saved | texts, saved, record, file)

    def write(self, path: Path) -> None:
        fields = heading("recovery", VERSION) | {"record": record_fields(self.record)}
        if self.saved_file:
            fields |= {"project": str(self.saved_file.path), "saved_record": record_fields(self.saved_file.record)}
        files = [
            {"path": source, "saved_text": saved}
            | ({"text": self.texts[source]} if self.texts[source] != saved else {})
            for source, saved in self.saved_texts.items()
        ]
        write_atomically(path, dump_fields(fields | {"files": files}))

    def diff(self) -> str:
        """Return the unsaved changes to the grammar, as a unified diff."""
        files = self._files_alone()
        return unified_diff(files, with_texts(files.saved, self.texts))

    def restore(self) -> Project:
        """Open the work, even if its files have gone. One that has changed since counts as changed elsewhere."""
        files = self._files_alone()
        with contextlib.suppress(InputError):  # the files on disk tell how each is encoded
            on_disk = GrammarFiles.read(files.roots, files.encoding, self.record.notation)
            by_source = {file.source: file for file in on_disk.saved.files}
            left_out = (by_source[each] for each in by_source if each in on_disk.shared and each not in self.texts)
            forms = replace(on_disk.saved, files=(*(by_source.get(f.source, f) for f in files.saved.files), *left_out))
            files = replace(on_disk, saved=with_texts(forms, self.saved_texts))
        workspace = Workspace(files.with_missing_noted(), self.record, self.saved_file)
        workspace.history.do("Recover", with_texts(files.saved, self.texts))
        return project_of(workspace)

    def _files_alone(self) -> GrammarFiles:
        saved = GrammarText.of(
            [TextFile(text, source) for source, text in self.saved_texts.items()], self.record.notation
        )
        return GrammarFiles(tuple(map(Path, self.record.grammar_roots)), self.record.encoding, saved)
