"""Importing tagged words. Which category a tag stands for is guessed from the words that the lexicon has already."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from workbench.acquisition.lexicon.entries import entry_rules
from workbench.acquisition.lexicon.kinds import Kinds
from workbench.corpus.options import CorpusOptions
from workbench.corpus.tagged_words import TaggedWords, read_tagged_words
from workbench.execution.pauses import with_pauses
from workbench.files.text import StrPath
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, shown_name
from workbench.problems import InputError, Problem, refusal

_AUTOMATIC = CorpusOptions()


@dataclass(frozen=True)
class ImportedTag:
    """One of a file's tags, and what becomes of its words.

    category: what they get, with any features. It is empty if they are left out.
    shared: how many of them the lexicon has. `agreeing` of those have that category.
    words: those that are wanted, the commonest first. `entries` has theirs, unless they are left out.
    """

    tag: str
    category: str
    shared: int
    agreeing: int
    words: tuple[str, ...]
    entries: tuple[Rule, ...]


class _Source(NamedTuple):
    """What stays the same while a person corrects the mapping."""

    kinds: Kinds
    tagged: TaggedWords
    known: Mapping[str, set[str]]  # each word's categories
    shared: Mapping[str, Mapping[str, float]]
    guessed: Mapping[str, str]


@dataclass(frozen=True)
class WordImport:
    """What an import would add. `tags` has the largest first, and `warnings` what the reader had to assume."""

    tags: tuple[ImportedTag, ...]
    warnings: tuple[Problem, ...]
    _source: _Source = field(repr=False, compare=False)

    @property
    def entries(self) -> list[Rule]:
        """The new entries, for `Project.change_words`."""
        return list(dict.fromkeys(entry for each in self.tags for entry in with_pauses(each.entries)))

    def revised(
        self,
        mapping: Mapping[str, str] | None = None,
        *,
        only: Collection[str] | None = None,
        min_count: int = 1,
        further: bool = False,
    ) -> "WordImport":
        """Return what `plan_import` would with these arguments, without reading the file again."""
        (_, tagged, known, _, guessed), mapping = self._source, mapping or {}
        if unknown := mapping.keys() - guessed.keys():
            raise refusal(tagged.source, f"there is no tag {min(unknown)!r}. The tags are {' '.join(sorted(guessed))}")
        tags = []
        for tag, counts in sorted(tagged.counts.items(), key=lambda pair: (-len(pair[1]), pair[0])):
            often = (word for word, count in with_pauses(counts.most_common()) if count >= min_count)
            words = [word for word in often if (only is None or word in only) and (further or word not in known)]
            tags.append(_imported(self._source, tag, mapping.get(tag, guessed[tag]).strip(), words))
        return replace(self, tags=tuple(tags))


def plan_import(
    grammar: Grammar,
    path: StrPath,
    mapping: Mapping[str, str] | None = None,
    *,
    only: Collection[str] | None = None,
    min_count: int = 1,
    further: bool = False,
    options: CorpusOptions = _AUTOMATIC,
) -> WordImport:
    """Work out the entries for the words of a tagged corpus or a table. Nothing is changed yet.

    `mapping` overrules the guessed category of some tags, and an empty one leaves a tag out. A word must have its tag
    `min_count` times, and be among `only` if that is given. With `further`, known words get further categories too.
    Raises InputError for a file without tagged words, and for a tag or a category that is none.
    """
    kinds, tagged = Kinds(grammar), read_tagged_words(path, grammar, options)
    known = {word: set[str]() for word in with_pauses(grammar.words)}
    for word, rule in entry_rules(grammar):
        known[word].add(shown_name(rule.lhs))
    # "New" in a name says nothing of "new". So words count as written, unless none is known in the file's case.
    shared = _shared(tagged.written, known) or _shared(tagged.counts, known)
    guessed = {tag: _guess(kinds, tag, shared.get(tag, {}), known) for tag in tagged.counts}
    plan = WordImport((), tagged.warnings, _Source(kinds, tagged, known, shared, guessed))
    return plan.revised(mapping, only=only, min_count=min_count, further=further)


def _shared(counts: Mapping[str, Counter[str]], known: Mapping[str, set[str]]) -> dict[str, dict[str, float]]:
    """Return each tag's words that the lexicon has, with the share of their uses that have this tag."""
    found = [(tag, word, n) for tag in counts for word, n in with_pauses(counts[tag].items()) if known.get(word)]
    totals, shared = Counter[str](), defaultdict[str, dict[str, float]](dict)
    for _, word, count in found:
        totals[word] += count
    for tag, word, count in found:
        shared[tag][word] = count / totals[word]
    return dict(shared)


def _guess(kinds: Kinds, tag: str, shares: Mapping[str, float], known: Mapping[str, set[str]]) -> str:
    """Return the category that more than half of a tag's shared words have, or else one that is named like the tag.

    A word counts by its share, since a lexicon seldom lists a word's rare uses. Half a word speaks against every
    category, so such a use alone decides nothing.
    """
    votes, own = defaultdict[str, float](float), defaultdict[str, float](float)
    for word, share in shares.items():
        for category in known[word]:
            votes[category] += share
            own[category] += share / len(known[word])
    name, bracket, _ = tag.partition("[")
    namesakes = [each for each in kinds.categories if each.casefold() == name.casefold()]
    if name in namesakes and (not bracket or _is_readable(kinds, tag)):
        return tag if bracket else kinds.shared_by(name, shares)
    best = max(sorted(votes), key=lambda each: (votes[each], own[each], each in namesakes), default="")
    best = best if votes[best] > (sum(shares.values()) + 0.5) / 2 else next(iter(namesakes), "")
    return best and kinds.shared_by(best, shares)


def _is_readable(kinds: Kinds, text: str) -> bool:
    try:
        kinds.read(text)
    except InputError:
        return False
    return True


def _imported(source: _Source, tag: str, category: str, words: list[str]) -> ImportedTag:
    """A known word gets no entry in a category that it has, even with other features."""
    name, known = shown_name(source.kinds.read(category).lhs) if category else "", source.known
    shared = [known[word] for word in with_pauses(source.shared.get(tag, ()))]
    words = [word for word in words if name not in known.get(word, ())]
    entries = source.kinds.additions(words, category) if category else []
    return ImportedTag(tag, category, len(shared), sum(name in each for each in shared), tuple(words), tuple(entries))
