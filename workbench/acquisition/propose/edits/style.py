"""How a grammar writes its patterns: which parts it uses, in what order, and under which labels."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from functools import cache, cached_property

from workbench.acquisition.propose.edits.nodes import Kind, Line, Node, Nodes
from workbench.execution.pauses import with_pauses
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import ANY_WORD, Group, Part, Path, Repeat, Rule, Symbol, Word, shown_name
from workbench.meaning.letters import Vectors
from workbench.notations.registry import notation_of
from workbench.parsing.compiled import CompiledGrammar

_MOST_LISTED = 300  # entries of one category that are compared with a new one
_LEAST_VALUES = 5  # from which a list of words counts as a slot, where the notation does not say
_MOST_SYNONYMS = 12  # in a longer list, words are no longer taken to mean the same
_MOST_OPPOSITES = 3
_DEEPEST_CHOICE = 4  # groups and categories within each other
_PATTERN_SHARE = 1 / 3  # of a plain rule, that a pattern of categories counts as
# The model of which part follows which.
_RULE_ENDS = 0.2  # the chance that a rule ends after a part that nothing is known about
_OTHER_CATEGORIES = 20.0  # how many parts' worth the rest of the grammar counts beside a category's own rules
_NEW_PART = 0.05  # the count of a part that the grammar does not have yet


def is_blank(grammar: Grammar) -> bool:
    """Whether a grammar has no style yet: its rules, if any, only name labels."""
    return all(rule.lhs == grammar.start and len(rule.rhs) == 1 == len(rule.categories) for rule in grammar.rules)


def takes_patterns(grammar: Grammar) -> bool:
    """Whether an edit may write a pattern. A grammar of plain rules stays one, so that NLTK can still read it."""
    return any(rule.is_pattern for rule in grammar.phrasal_rules) or is_blank(grammar)


def worded_sentence_rules(grammar: Grammar) -> Iterator[Rule]:
    """Yield the rules for a whole sentence that have words of their own, beside other parts."""
    labels = [grammar.start]
    for label in labels:
        for rule in grammar.rules_for(label):
            if rule.rhs[1:] and any(isinstance(symbol, Word) for symbol in rule.symbols()):
                yield rule
            labels += [name for name in rule.rhs if isinstance(name, str) and not rule.rhs[1:] and name not in labels]


def has_templates(grammar: Grammar) -> bool:
    """Whether a rule for a whole sentence has words other than punctuation and links between sentences."""
    rules = (rule for rule in worded_sentence_rules(grammar) if rule.lhs not in rule.rhs)
    words = (symbol for rule in rules for symbol in rule.symbols() if isinstance(symbol, Word))
    return any(not word.text or any(map(str.isalnum, word.text)) for word in words)


def plain_share(grammar: Grammar) -> float:
    """Return the share of the rules of several parts that have nothing but categories, as a linguist's mostly do."""
    rules = [rule for rule in with_pauses(grammar.phrasal_rules) if len(rule.rhs) > 1 or rule.is_pattern]
    if not rules:
        return float(not is_blank(grammar))
    wordless = (rule for rule in with_pauses(rules) if all(isinstance(symbol, str) for symbol in rule.symbols()))
    return sum(_PATTERN_SHARE if rule.is_pattern else 1 for rule in wordless) / len(rules)


class Style:
    """A grammar's rules as lines of nodes, with counts over them.

    `labels` are the categories that make whole sentences: the start symbol, and those under it by unary rules. Their
    lines are the `templates`. Labels that are shown under one name, as the blocks of an intent are, share an *intent*.
    A *term* is the text of a word, or the name of a slot.
    """

    def __init__(self, compiled: CompiledGrammar, earlier: "Style | None" = None) -> None:
        self.grammar = grammar = compiled.grammar
        self.guide, tables = notation_of(grammar).guide(grammar), compiled.tables
        nullable = frozenset(name for name, item in tables.items.items() if tables.nullable[item])
        # A node stands for equal parts, and equality leaves these out.
        self.hidden: object = (
            nullable,
            self.guide.has_free_order,
            None if self.guide.is_strict else _weights_in(grammar),
        )
        earlier = earlier if earlier and earlier.hidden == self.hidden else None
        self.nodes: Nodes = Nodes(nullable, self.guide.has_free_order, earlier.nodes if earlier else None)
        self.has_patterns = self.guide.has_patterns if self.guide.is_strict else takes_patterns(grammar)
        has_words = (isinstance(s, Word) for rule in grammar.phrasal_rules for s in rule.symbols())
        self.takes_words = self.guide.is_strict or is_blank(grammar) or any(has_words)  # in a rule, beside other parts
        self.lines = defaultdict[str, list[Line]](list)  # a gold label may be new
        for name in with_pauses(grammar.categories):
            self.lines[name] = [
                Line(r, self.nodes.of(r.rhs), r) for r in _without_most_entries(grammar.rules_for(name))
            ]
        self.labels = self._find_labels()
        lines = [line for name in grammar.categories for line in self.lines[name]]
        self.templates = [line for line in lines if line.rule.lhs in self.labels and not self.is_link(line)]
        self.lists = {name for name in grammar.categories if name not in self.labels and self._is_list(name)}
        self.slots = {name: self.guide.slot_name(name) for name in self.guide.slots} or {
            name: name for name in self.lists if len(self.lines[name]) >= _LEAST_VALUES
        }
        self.places = defaultdict[Node, list[tuple[Line, Path, int]]](list)
        self.users = Counter[Symbol]()  # the rules, slots apart, that hold each symbol
        self.parts = Counter[Node]()
        self.own_parts = set[Node]()  # those of rules that are not built in
        self._parts_of = defaultdict[str, Counter[Node]](Counter)
        self.followers = defaultdict[Node | None, Counter[Node | None]](Counter)  # None is a template's edge
        for line in with_pauses([line for line in lines if line.rule.lhs not in self.slots]):
            self._count(line)
        named = (name for name in grammar.categories if name not in self.labels and shown_name(name))
        self.parts.update(self.nodes.of(name) for name in named if self.lines[name])
        self._total, self._totals = self.parts.total(), {name: each.total() for name, each in self._parts_of.items()}
        self._followed = {node: followers.total() for node, followers in self.followers.items()}
        self._terms: dict[Node, frozenset[str]] = {}
        self._needed: dict[Node, frozenset[str]] = {}
        self.proposed_lines: dict[object, Line] = {}
        self.slot_terms = frozenset(f"{{{slot}}}" for slot in self.slots.values())
        self.wildcards = {
            name for name in self.slots if any(ANY_WORD in each.side.symbols for each in self.lines[name])
        }
        self.wild_terms = frozenset(map(self.slot_term, self.wildcards))
        self.has_loops = any(node.operator in ("*", "+") for node in self.places)
        self._meaning_of = cache(self.guide.meaning_of)
        self.senses: Mapping[str, Vectors] = {}  # an encoder's vectors of single words
        self.log_prob = cache(self._log_prob)

    def _find_labels(self) -> set[str]:
        labels, pending = set(), [self.grammar.start]
        sides = [line.side for lines in self.lines.values() for line in lines]
        inner = {name for side in sides if side.children[1:] for name in side.symbols}
        while pending:
            labels.add(category := pending.pop())
            only = (line.side.children[0] for line in self.lines[category] if len(line.side.children) == 1)
            pending += [name for node in only if (name := node.category) and name not in labels and name not in inner]
        return labels

    def _is_list(self, category: str) -> bool:
        return all(isinstance(part, Word) for line in self.lines[category] for part in line.rule.rhs)

    def is_label(self, category: str) -> bool:
        """Whether a category is one of the `labels`, or a new one."""
        is_new = category not in self.grammar.categories and category != self.guide.skip_category
        return category in self.labels or is_new

    def is_link(self, line: Line) -> bool:
        """Whether a line only leads to a label."""
        return len(line.side.children) == 1 and line.side.children[0].category in self.labels

    def _count(self, line: Line) -> None:
        category, side = line.rule.lhs, line.side
        self.users.update(side.symbols)
        for path, sequence in side.sequences():
            parts = sequence.children
            for index, child in enumerate(parts):
                self.places[child].append((line, path, index))
            if line.rule.source != self.grammar.matching.built_in:
                self.own_parts.update(parts, (child.body for child in parts))
            if len(parts) > 1:
                counted = [*parts, *(child.body for child in parts if child.body is not child)]
                self.parts.update(counted)
                self._parts_of[shown_name(category)].update(counted)
                is_whole = category in self.labels and (not path or len(side.children) == 1)
                for before, after in itertools.pairwise([None, *parts, None] if is_whole else parts):
                    self.followers[before][after] += 1

    def proposed(self, rule: Rule, *, old: Rule | None = None, beside: Rule | None = None) -> Line:
        """Return the one line for a rule that the grammar lacks."""
        side = self.nodes.of(rule.rhs)
        if (key := (rule.lhs, side, old is None, beside is None, str(rule.origin))) not in self.proposed_lines:
            self.proposed_lines[key] = Line(rule, side, old, beside or self._most_like(rule.lhs, side))
        return self.proposed_lines[key]

    def _most_like(self, category: str, side: Node) -> Rule | None:
        """Return the rule of a category that a new one should stand beside: the most alike, or else the last."""
        best = max(self.lines[category], key=lambda line: len(line.side.symbols & side.symbols), default=None)
        is_alike = best and best.side.symbols & side.symbols
        return best.rule if best and is_alike else next(reversed(self.grammar.rules_for(category)), None)

    def _log_prob(self, intent: str, before: Node | None, node: Node | None) -> float:
        """Return how likely a rule is to go on with a part. None is the start or the end of a rule."""
        alone = self.frequency(intent, node) if node else _RULE_ENDS
        if not (followers := self.followers.get(before)):
            return math.log(alone)
        return math.log((followers.get(node, 0) + len(followers) * alone) / (self._followed[before] + len(followers)))

    def frequency(self, intent: str, node: Node) -> float:
        """Return the chance that a part of an intent's rules is this one."""
        anywhere = (self.parts.get(node, 0) + _NEW_PART) / (self._total + 1)
        own = self._parts_of[intent].get(node, 0)
        return (own + _OTHER_CATEGORIES * anywhere) / (self._totals.get(intent, 0) + _OTHER_CATEGORIES)

    def is_seen(self, before: Node | None, after: Node | None) -> bool:
        """Whether one part follows another somewhere."""
        return after in self.followers.get(before, ())

    def is_attached(self, option: Node, part: Node) -> bool:
        """Whether an optional part mostly stands before one other, as an article does."""
        return self.followers[option][part] > self.followers[None][option]

    def includes(self, wider: Node, parts: Sequence[Node]) -> bool:
        """Whether a node has each choice of some parts among its own. It looks into categories, but may miss some."""
        if len(parts) == 1 and parts[0].kind is Kind.GROUP:
            return all(self.includes(wider, each.children) for each in parts[0].children)
        return any(own == tuple(parts) for own in self._choices(wider, _DEEPEST_CHOICE))

    def _choices(self, node: Node, depth: int) -> Iterator[tuple[Node, ...]]:
        yield (node,)
        for inner in self.inside(node) if depth and node.kind is not Kind.FREE_ORDER else ():
            parts = inner.children if inner.kind is Kind.SEQUENCE else (inner,)
            needed = tuple(part for part in parts if not part.is_optional)
            for each in dict.fromkeys([parts, needed]):
                yield from self._choices(each[0], depth - 1) if len(each) == 1 else [each]

    def inside(self, node: Node) -> Sequence[Node]:
        """Return a node's children, or a category's right sides."""
        return [line.side for line in self.lines[node.part]] if isinstance(node.part, str) else node.children

    def terms(self, node: Node) -> frozenset[str]:
        """Return the terms that a node can have. Through recursion, some may be missed."""
        if node not in self._terms:
            self._terms[node] = frozenset()
            if isinstance(node.part, Word):
                self._terms[node] = frozenset([node.part.text])
            elif node.part in self.slots if node.category else False:
                self._terms[node] = frozenset([self.slot_term(str(node.part))])
            else:
                self._terms[node] = frozenset().union(*map(self.terms, self.inside(node)))
        return self._terms[node]

    def needed(self, node: Node) -> frozenset[str]:
        """Return the terms of the slots that every match of a node fills. An empty one says that it has words too."""
        if node not in self._needed:
            self._needed[node] = frozenset()
            if isinstance(node.part, Word):
                self._needed[node] = frozenset([] if self.grammar.matching.is_spacing(node.part) else [""])
            elif node.category in self.slots:
                self._needed[node] = self.terms(node)
            elif not node.is_optional and (inner := list(map(self.needed, self.inside(node)))):
                has_all = node.kind in (Kind.SEQUENCE, Kind.FREE_ORDER)
                self._needed[node] = inner[0].union(*inner) if has_all else inner[0].intersection(*inner)
        return self._needed[node]

    def slot_term(self, category: str) -> str:
        return f"{{{self.slots[category]}}}"

    def is_rare(self, term: str) -> bool:
        """Whether a term is in some templates, but in those of few intents."""
        return self.rarity.get(term, 0) > 1 / 2

    def slots_in(self, node: Node) -> frozenset[str]:
        return self.terms(node) & self.slot_terms

    def words_of(self, nodes: Iterable[Node]) -> set[str]:
        """Return the words that some nodes can have, those of a list that one of them is included."""
        inner = (each for node in nodes for each in (self.inside(node) if node.category else [node]))
        return set().union(*map(self.terms, inner)) - self.slot_terms

    def words_to_compare(self) -> Iterator[set[str]]:
        """Yield the words of the templates, and of the lists that are short enough to guess a value in."""
        yield set(self.rarity)
        yield from (
            self.words_of([self.nodes.of(name)]) for name in self.slots if len(self.lines[name]) <= _MOST_SYNONYMS
        )

    def sole_words(self, nodes: Sequence[Node]) -> set[str]:
        """Return the words of which one alone can be all of some nodes."""
        needed = [node for node in nodes if not node.is_optional]
        return {word for node in needed or nodes if not needed[1:] for word in self._sole_words(node, 1)}

    def _sole_words(self, node: Node, depth: int) -> Iterator[str]:
        """`depth` is the number of categories that may be looked into."""
        if isinstance(node.part, Word):
            yield node.part.text
        elif depth or not node.category:
            inner = self.inside(node)
            needed = [each for each in inner if not each.is_optional and node.kind in (Kind.SEQUENCE, Kind.FREE_ORDER)]
            for each in needed or inner if len(needed) <= 1 else ():
                yield from self._sole_words(each, depth - bool(node.category))

    @cached_property
    def vocabulary(self) -> dict[str, dict[str, float]]:
        """For each intent, the share of its templates that can have each term."""
        counts, sizes = defaultdict[str, Counter[str]](Counter), Counter[str]()
        for line in self.templates:
            counts[intent := shown_name(line.rule.lhs)].update(self.terms(line.side))
            sizes[intent] += 1
        shares = {name: {term: count / sizes[name] for term, count in each.items()} for name, each in counts.items()}
        return defaultdict(dict, shares)

    @cached_property
    def top_labels(self) -> dict[str, str]:
        """For each intent, the daughter of the start symbol that it is, or stands under."""
        found = {self.grammar.start: self.grammar.start}
        for label in (pending := list(found)):
            for name in (str(line.rule.rhs[0]) for line in self.lines[label] if self.is_link(line)):
                pending += [] if name in found else [name]
                found.setdefault(name, name if label == self.grammar.start else found[label])
        return {shown_name(name): shown_name(top) for name, top in found.items()}

    @cached_property
    def optional_words(self) -> set[str]:
        """The words that few rules have, and only ever in a template's optional parts."""
        parts = (part for line in self.templates for part in line.side.children if not part.is_optional)
        return set(filter(self.is_rare, self.rarity)).difference(*map(self.terms, set(parts)))

    @cached_property
    def reach(self) -> dict[str, set[str]]:
        """For each category within the templates, the intents that use it."""
        found = defaultdict[str, set[str]](set)
        for line in self.templates:
            intent, pending = shown_name(line.rule.lhs), list(line.side.categories)
            for name in (name for name in pending if intent not in found[name]):
                found[name].add(intent)
                pending += (inner for each in self.lines[name] for inner in each.side.categories)
        return found

    @cached_property
    def rarity(self) -> dict[str, float]:
        """For each term of the templates, how few intents have it: from 0 if all do, to 1 if one does."""
        size = len({shown_name(line.rule.lhs) for line in self.templates})
        intents = Counter(term for terms in self.vocabulary.values() for term in terms)
        return {term: math.log((size + 1) / count) / math.log(size + 1) for term, count in intents.items()}

    @cached_property
    def contrasts(self) -> dict[Hashable, dict[str, set[str]]]:
        """By meaning, the words that are all the difference between one of its templates and one of another meaning.

        Each has its *opposites*: the words that the others have in its place.
        """
        frames = defaultdict[object, dict[Hashable, set[str]]](dict)
        for line in with_pauses(self.templates):
            needed = {self.terms(part) for part in _needed_parts(line.side)}
            for part in (*needed, frozenset[str]()):
                own = frames[frozenset(needed - {part})]
                own.setdefault(self._meaning_of(line.rule.lhs), set()).update(part - self.slot_terms)
        found = defaultdict[Hashable, dict[str, set[str]]](dict)
        for rivals in (rivals for frame, rivals in frames.items() if frame and len(rivals) > 1):
            shared, every = set.intersection(*rivals.values()), set().union(*rivals.values())
            for key, words in rivals.items():
                for word in words - shared:
                    found[key].setdefault(word, set()).update(every - words)
        return found

    @cached_property
    def stand_ins(self) -> dict[str, set[str]]:
        """For each slot, the others that some group of nothing but slots has as its alternatives."""
        found = defaultdict[str, set[str]](set)
        for group in {node.body for node in self.places if node.body.kind is Kind.GROUP}:
            needed = list(map(self.needed, group.children))
            terms = set().union(*needed)
            for term in terms if terms <= self.slot_terms and all(len(each) == 1 for each in needed) else ():
                found[term] |= terms - {term}
        return dict(found)

    @cached_property
    def _common_opposites(self) -> dict[str, set[str]]:
        """For each word, its opposites under any meaning where it has few. "Off" in "{name} off" has every verb."""
        found = defaultdict[str, set[str]](set)
        for word, opposites in (pair for contrasts in self.contrasts.values() for pair in contrasts.items()):
            found[word] |= opposites if len(opposites) <= _MOST_OPPOSITES else set()
        return dict(found)

    def contrast_words(self, label: str) -> Set[str]:
        return self.contrasts[self._meaning_of(label)].keys()

    def is_contrast(self, label: str, part: Node) -> bool:
        return not self.terms(part).isdisjoint(self.contrast_words(label))

    def is_opposite(self, label: str, parts: Iterable[Node], words: Iterable[str]) -> bool:
        """Whether one of some words, in place of some parts, makes the difference to another meaning."""
        contrasts, own = self.contrasts[self._meaning_of(label)], frozenset().union(*map(self.terms, parts))
        contrasts = self._common_opposites | contrasts if self.guide.stands_apart(label) else contrasts
        others = set(words) - own
        opposites = {word for term in own if term in contrasts for word in contrasts[term]}
        clipped = {word[:-1] for word in opposites if word[2:]}  # "of" is heard for "off"
        return not others.isdisjoint(opposites | clipped)

    @cached_property
    def synonyms(self) -> dict[str, set[str]]:
        """For each word, the single words that some group or category has as its alternatives."""
        groups = [node.children for node in {each.body for each in self.places} if node.kind is Kind.GROUP]
        groups += (tuple(line.side for line in lines) for name, lines in self.lines.items() if name not in self.slots)
        found = defaultdict[str, set[str]](set)
        for alternatives in groups:
            words = {word for each in alternatives for word in self._sole_words(each, 0)}
            for word in words if len(words) <= _MOST_SYNONYMS else ():
                found[word] |= words - {word}
        return dict(found)


def _weights_in(grammar: Grammar) -> set[tuple[Part, object]]:
    parts = (part for rule in with_pauses(grammar.phrasal_rules) if rule.is_pattern for _, part in rule.parts())
    found = ((p, p.weights if isinstance(p, Group) else p.probability) for p in parts if isinstance(p, Group | Repeat))
    return {pair for pair in found if pair[1] is not None}


def _needed_parts(node: Node) -> Iterator[Node]:
    for part in (part for part in node.children if not part.is_optional):
        yield from _needed_parts(part) if part.kind in (Kind.FREE_ORDER, Kind.SEQUENCE) else [part]


def _without_most_entries(rules: Sequence[Rule]) -> list[Rule]:
    entries = itertools.count()
    return [rule for rule in rules if rule.word is None or next(entries) < _MOST_LISTED]
