"""Unsaved work, written aside so that it outlives a crash."""

from dataclasses import dataclass, replace
from pathlib import Path

from workbench.formats.text import TextFile, write_atomically
from workbench.problems import InputError, refusal
from workbench.project.project import Project
from workbench.project.record import Record, read_record, record_fields
from workbench.project.settings import home
from workbench.project.sources import GrammarFile, ProjectFile
from workbench.project.stored import Fields, dump_fields, heading, load_fields

VERSION = 1


def recovery_folder() -> Path:
    return home() / "recovery"


@dataclass(frozen=True)
class Snapshot:
    """The work, and the saved state that it began from: with both, later changes to the files can be told apart."""

    text: str
    saved_text: str
    record: Record
    saved_file: ProjectFile | None

    @staticmethod
    def of(project: Project) -> "Snapshot":
        return Snapshot(project.text, project._saved.text, project._record, project._file)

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
        return Snapshot(top.need("text", str), top.need("saved_text", str), record, file)

    def write(self, path: Path) -> None:
        fields = heading("recovery", VERSION) | {"record": record_fields(self.record)}
        if self.saved_file:
            fields |= {"project": str(self.saved_file.path), "saved_record": record_fields(self.saved_file.record)}
        write_atomically(path, dump_fields(fields | {"text": self.text, "saved_text": self.saved_text}))

    def restore(self) -> Project:
        """It needs none of the files. Where one has changed since, the project sees a change made elsewhere."""
        path, encoding = self.record.grammar, self.record.encoding
        try:
            grammar = GrammarFile.read(path, encoding)
        except InputError:
            grammar = GrammarFile(Path(path), b"", TextFile("", path), encoding, is_missing=True)
        if grammar.content.text != self.saved_text:
            grammar = replace(grammar, data=b"", content=replace(grammar.content, text=self.saved_text, original=None))
        project = Project._of(grammar, self.record, self.saved_file)
        project.edit(self.text, "Recover")
        return project
