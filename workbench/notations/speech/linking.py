"""A speech grammar's files together: which rule each reference means, and each rule's category."""

import os
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from pathlib import Path, PurePath

from workbench.files.text import TextFile, read_text
from workbench.grammar.lint import nearest_name
from workbench.notations.portable import unused_name
from workbench.notations.speech.nodes import Definition, Document, Link, Mistake, Reference, walk
from workbench.notations.speech.syntax import Syntax
from workbench.problems import InputError, Problem

Target = tuple[Document, str]  # a file, and the name of a rule that it may lack

_ROOT = "ROOT"


class LinkedFiles:
    """Some files, and all that they refer to. Those that are not given are read from disk.

    `problems` lists the mistakes of all files.
    """

    def __init__(self, files: Sequence[TextFile], syntaxes: Sequence[Syntax], encoding: str | None = None) -> None:
        self.documents: list[Document] = []
        self.syntax: dict[Document, Syntax] = {}
        self.problems: list[Problem] = []
        self._syntaxes, self._encoding = syntaxes, encoding
        self._by_path: dict[str, Document] = {}
        self._opened: dict[Link, Document] = {}
        self._targets: dict[Reference, Target] = {}
        self._used: set[Document] = set()
        for file in files:
            self._add(file, self._recognised(file) or syntaxes[0])
        for document in self.documents:  # which grows meanwhile
            self._link(document)

    @cached_property
    def main_documents(self) -> list[Document]:
        """The first file, and any other that none refers to."""
        return [each for number, each in enumerate(self.documents) if not number or each not in self._used]

    @cached_property
    def roots(self) -> list[Target]:
        """The rules that a sentence may match: each main file's root, or else its public rules."""
        found: list[Target] = []
        for document in self.main_documents:
            public = [name for name, definition in document.definitions.items() if definition.is_public]
            found += [(document, name) for name in ([document.root.name] if document.root else public)]
        return found

    @cached_property
    def start(self) -> str:
        """The start symbol: the one root, or else a category that stands over all that a sentence may match."""
        if len(self.main_documents) == 1 and self.documents[0].root:
            return self.category(self.roots[0])
        return unused_name(_ROOT, self.targets)

    @cached_property
    def targets(self) -> dict[str, Target]:
        """Each category's rule."""
        return {category: target for target, category in self._categories.items()}

    def category(self, target: Target) -> str:
        return self._categories[target]

    def category_of(self, reference: Reference) -> str:
        target = self._targets.get(reference)
        return self._categories[target] if target else reference.name

    def target_of(self, reference: Reference) -> Target | None:
        return self._targets.get(reference)

    def opened(self, link: Link) -> Document | None:
        return self._opened.get(link)

    def used_definitions(self) -> list[tuple[Document, Definition]]:
        """List all rules of the main files, and those of the others that these lead to."""
        pending = [(document, name) for document in self.main_documents for name in document.definitions]
        used = set(pending)
        for document, name in pending if len(self.documents) > 1 else ():
            for node in walk(document.definitions[name].body) if name in document.definitions else ():
                if isinstance(node, Reference) and (target := self._targets.get(node)) and target not in used:
                    used.add(target)
                    pending.append(target)
        pairs = ((document, definition) for document in self.documents for definition in document.definitions.values())
        return [(document, definition) for document, definition in pairs if (document, definition.name) in used]

    @cached_property
    def _categories(self) -> dict[Target, str]:
        """A rule goes by its name. Where files share a name, the later ones put their own before it."""
        defined = [(document, name) for document in self.documents for name in document.definitions]
        roots = [(document, document.root.name) for document in self.documents if document.root]
        targets = dict.fromkeys([*defined, *roots, *self._targets.values()])
        uses, categories, taken = Counter(name for _, name in targets), {}, {name for _, name in targets}
        for document, name in targets:
            categories[document, name] = name
            if uses[name] > 1 and document is not self.documents[0]:
                stem = "_".join(PurePath(document.file.source).stem.split())
                taken.add(qualified := unused_name(f"{stem}.{name}", taken))
                categories[document, name] = qualified
        return categories

    def _recognised(self, file: TextFile) -> Syntax | None:
        return next((syntax for syntax in self._syntaxes if syntax.recognise(file)), None)

    def _add(self, file: TextFile, syntax: Syntax) -> Document:
        document = self._by_path[_identity(file.source)] = _parsed(syntax, file)
        self.documents.append(document)
        self.syntax[document] = syntax
        self.problems += [*file.warnings, *document.problems]
        return document

    def _link(self, document: Document) -> None:
        imported: dict[str, list[Document]] = {}
        for link, name, offset in document.imports:
            try:
                other = self._open(document, link, offset)
                public = [each.name for each in other.definitions.values() if each.is_public]
                for each in public if name == "*" else [_public_rule(other, name, offset)]:
                    imported[each] = list(dict.fromkeys([*imported.get(each, ()), other]))
            except Mistake as mistake:
                self._report(document, mistake)
        for reference in document.references:
            try:
                self._targets[reference] = self._resolve(document, reference, imported.get(reference.name, []))
            except Mistake as mistake:
                self._report(document, mistake)

    def _resolve(self, document: Document, reference: Reference, exporters: Sequence[Document]) -> Target:
        name = reference.name
        if reference.link:
            other = self._open(document, reference.link, reference.start)
            if name:
                return other, name if other is document else _public_rule(other, name, reference.start)
            if not other.root:
                raise Mistake(reference.start, f"{reference.link.name} has no root. Name one of its rules after a #")
            return other, other.root.name
        if name in document.definitions or not exporters:
            return document, name
        if len(exporters) > 1:
            spellings = " or ".join(f"<{each.name or PurePath(each.file.source).stem}.{name}>" for each in exporters)
            raise Mistake(reference.start, f"several imported grammars have a rule {name}. Write {spellings}")
        return exporters[0], name

    def _open(self, document: Document, link: Link, offset: int) -> Document:
        if link not in self._opened:
            # Only ordinary files: reading a device or a pipe might never end.
            path = next((path for path in link.paths if _identity(path) in self._by_path or _is_file(path)), None)
            if path is None:
                raise Mistake(offset, f"cannot find {link.name}: there is no file {os.path.normpath(link.paths[0])}")
            self._opened[link] = self._by_path.get(_identity(path)) or self._read(path, offset)
        other = self._opened[link]
        self._used |= {other} - {document}
        return other

    def _read(self, path: str, offset: int) -> Document:
        plain = os.path.normpath(path)
        path = plain if _identity(plain) == _identity(path) else path
        try:
            file = read_text(path, self._encoding)
        except InputError as error:
            raise Mistake(offset, f"{path}: {error.problems[0].message}") from None
        if syntax := self._recognised(file):
            return self._add(file, syntax)
        raise Mistake(offset, f"{path} is no grammar in {' or '.join(each.title for each in self._syntaxes)}")

    def _report(self, document: Document, mistake: Mistake) -> None:
        self.problems.append(Problem(document.file.source, document.position(mistake.offset)[0], mistake.cause))


@lru_cache(maxsize=16)
def _parsed(syntax: Syntax, file: TextFile) -> Document:
    """Loading, reading and editing all need the same file's tree, and none of them changes it."""
    return syntax.parse(file)


def _public_rule(document: Document, name: str, offset: int) -> str:
    definition, file = document.definitions.get(name), PurePath(document.file.source).name
    if definition and not definition.is_public:
        raise Mistake(offset, f"{name} is private to {file}. Make it public there")
    if not definition and not any(problem.severity == "error" for problem in document.problems):
        near = nearest_name(name, document.definitions)
        raise Mistake(offset, f"{file} has no rule {name}" + (f". Did you mean {near}?" if near else ""))
    return name


def _identity(path: str) -> str:
    return path if "\0" in path else os.path.realpath(path)


def _is_file(path: str) -> bool:
    try:
        return Path(path).is_file()
    except OSError:  # such as a name that is too long
        return False
