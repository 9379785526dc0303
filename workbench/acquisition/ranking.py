"""Ranked hypotheses, and the evidence for each."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, overload

import networkx as nx
import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.evidence import Effects
from workbench.acquisition.graphs.arrays import AND, OR, relatives
from workbench.acquisition.hypotheses import Hypothesis, Instance, Kind, Repair
from workbench.acquisition.identity import Named, Rejections, key_of
from workbench.acquisition.priors.word_classes import WordCategory
from workbench.acquisition.propose.edits.proposals import EditProposals
from workbench.acquisition.propose.rules.keeping import Searched
from workbench.acquisition.rank.listing import Listing
from workbench.acquisition.rank.safety import is_borne_out
from workbench.acquisition.reasons import Counts, excuse, reason_text
from workbench.acquisition.trials import tree_with
from workbench.execution.jit import Flags, Ints, ints
from workbench.execution.pauses import pause_if_needed
from workbench.execution.steps import Steps
from workbench.grammar.edits import Edit, weights_for_new_rules
from workbench.grammar.rules import Rule, shown_name
from workbench.notations.registry import notation_of
from workbench.parsing.parser import Parse
from workbench.parsing.productions import NONE

_SENTENCES_FOR_RIVALS = 50


class _Graph(nx.DiGraph):  # type: ignore[type-arg]
    def _repr_svg_(self) -> str | None:
        from workbench.figures.notebook import graph_svg  # only a notebook asks

        return graph_svg(self)


class RankingCache(NamedTuple):
    """What a ranking leaves for the one after an edit."""

    searched: Searched | None = None
    fitted: Sequence[tuple[Rule, float]] = ()  # with their expected uses
    rule_use: Mapping[Rule, int] | None = None
    edits: EditProposals | None = None


class Ranking(Sequence[Hypothesis]):
    """Hypotheses, best first, variants included.

    `cycles` is how many the iteration ran. `first_unlikely` is the position from which the entries' GP is too low to be
    shown. `cache` is opaque, and `groundwork` is its former name.
    """

    def __init__(
        self,
        listing: Listing,
        effects: Effects,
        ranker: str,
        rejected: Rejections,
        rerank: "Callable[[Iterable[Named]], Steps[Ranking]]",
        cache: RankingCache,
    ) -> None:
        self._listing, self._effects, self._rerank = listing, effects, rerank
        self._iteration, self._pool = listing.iteration, effects.pool
        self.coverage, self.warnings = self._pool.coverage, self._pool.warnings
        self.ranker, self.rejected, self.cycles = ranker, rejected, self._iteration.cycles
        self._order, self._rank, self._openness = listing.order, listing.position, self._pool.openness
        is_unlikely = listing.gp[self._order] < constants.LEAST_SHOWN
        self.first_unlikely = int(np.append(is_unlikely, True).argmax())
        self._weights = weights_for_new_rules(self.coverage.parser.grammar)
        self._reasons, self._rivals = effects.reasons, self._find_rivals()
        uses = self._iteration.uses.items() if cache.searched else ()
        fitted = [(self._pool.proposal(number).rule, count) for number, count in uses]
        self.cache = RankingCache(cache.searched, fitted, self._reasons.rule_use, cache.edits)
        self.groundwork = self.cache

    def _find_rivals(self) -> dict[Parse, list[int]]:
        """For each sentence, find the hypotheses worth naming that repair it alone."""
        rivals: dict[Parse, list[int]] = {}
        for number in self._order[self._listing.gp[self._order] >= constants.LEAST_RIVAL].tolist():
            for parse in self._effects.repaired(number):
                rivals.setdefault(parse, []).append(number)
        return rivals

    def _counts(self, number: int, repaired: set[Parse], helps: int, bad: int) -> Counts:
        gp, entry, rank = self._listing.gp, self._listing.entry, self._rank
        others = [set(self._rivals.get(parse, ())) - {number} for parse in repaired]
        likely = [{other for other in each if gp[other] >= constants.LIKELY} for each in others]
        in_group = [all(entry[rank[other]] == entry[rank[number]] for other in each) for each in likely]
        own = self._pool.proposal(number).rule
        ranked = sorted(set[int]().union(*others), key=lambda other: (-gp[other], rank[other]))
        rules = ((self._pool.proposal(other).edits[0].rule, float(gp[other])) for other in ranked)
        rival = next((each for each in rules if each[0] != own), None)
        return Counts(len(repaired), likely.count(set()), sum(in_group), helps, bad, rival)

    def __repr__(self) -> str:
        return f"<Ranking of {len(self)} hypotheses by {self.ranker}>"

    def __len__(self) -> int:
        return len(self._order)

    @overload
    def __getitem__(self, index: int) -> Hypothesis: ...
    @overload
    def __getitem__(self, index: slice) -> list[Hypothesis]: ...
    def __getitem__(self, index: int | slice) -> Hypothesis | list[Hypothesis]:
        if isinstance(index, slice):
            return [self._hypothesis(number) for number in self._order[index].tolist()]
        return self._hypothesis(int(self._order[index]))

    def _hypothesis(self, number: int) -> Hypothesis:
        pause_if_needed()
        listing, proposal = self._listing, self._pool.proposal(number)
        edits, position, gp = tuple(map(self._weighted, proposal.edits)), self._rank[number], float(listing.gp[number])
        rule, notation = edits[0].rule, notation_of(self.coverage.parser.grammar)
        repaired, lines = self._effects.repaired(number), self._lines(number)
        bad_lines = tuple(sorted(sentence.line for sentence in self._effects.let_in.get(number, ())))
        counts = self._counts(number, repaired, len(lines), len(bad_lines))
        needs = () if repaired or gp < constants.LEAST_SHOWN else self._companions(number)
        resembles = self._reasons.resembles(rule) if proposal.resembles is None else proposal.resembles
        typo_of = self._reasons.typo_of(edits) if self._pool.has_typo[number] else None
        stand_ins = list(self._effects.excused.get(number, {}).values())
        caveats = excuse(stand_ins) + f"; {shown_name(rule.lhs)} is a closed class" * self.is_closed(position)
        written = [edit for edit in proposal.edits if self._reasons.guide.is_written(edit.rule)]
        return Hypothesis(
            rule=rule,
            gp=round(gp, 11) or gp,
            score=float(f"{listing.score[number]:.11g}"),
            lines=lines,
            repairs=counts.repairs,
            only=counts.only,
            resembles=resembles,
            typo_of=typo_of,
            bad_lines=bad_lines,
            variant_of=None if listing.is_entry[position] else int(listing.entry[position]),
            edits=edits,
            edit=proposal.edit,
            text="\n".join(notation.spell(self._weighted(Edit.add(edit.rule)).rule) for edit in written),
            reason=reason_text(counts, needs, typo_of, proposal.remark, resembles, notation) + caveats,
            needs=needs,
            number=number,
            wording=notation,
            sentences=tuple(sorted((parse.sentence for parse in repaired), key=lambda each: (each.source, each.line))),
        )

    def _weighted(self, edit: Edit) -> Edit:
        weight = edit.old.weight if edit.old else self._weights.get(edit.rule.lhs)
        return edit if weight is None else replace(edit, new=replace(edit.rule, weight=weight))

    def _lines(self, number: int) -> tuple[int, ...]:
        pool = self._pool
        graphs = dict.fromkeys(pool.instance_graph[pool.instances_of(number)].tolist())
        parses = [pool.parses[graph] for graph in graphs]
        if beyond := self._effects.repaired(number).union(self._with_word(number)).difference(parses):
            wanted = beyond.union(parses)
            parses = [parse for parse in self.coverage.failures if parse in wanted]
        return tuple(parse.sentence.line for parse in parses)

    def _with_word(self, number: int) -> Sequence[Parse]:
        """For an unknown word's category, list the failed sentences with that word."""
        is_guessed = not np.isnan(self._pool.guess[number])
        return self._reasons.sentences_with.get(str(self._pool.proposal(number).rule.word), ()) if is_guessed else ()

    def _companions(self, number: int) -> tuple[Rule, ...]:
        """Return the other rules in a hypothesis's likeliest explanation."""
        pool, lp = self._pool, self._iteration.instance_lp
        if not len(instances := pool.instances_of(number)):
            return ()
        members = pool.instance_hypothesis[pool.explanation(int(instances[np.argmax(lp[instances])]), lp)].tolist()
        return tuple(pool.proposal(other).rule for other in dict.fromkeys(members) if other != number)

    def entries(self) -> list[int]:
        """Return the positions of the different repairs: of the hypotheses that are no variant of a better one."""
        return np.flatnonzero(self._listing.is_entry).tolist()

    def are_entries(self, positions: Ints) -> Flags:
        """Tell which of some positions are among `entries`."""
        return np.asarray(self._listing.is_entry[positions])

    def variants(self, position: int) -> list[int]:
        """Return the positions of the variants under an entry."""
        return np.flatnonzero(self._listing.entry == position)[1:].tolist() if self.has_variants(position) else []

    def has_variants(self, position: int) -> bool:
        return bool(self._listing.group_size[position] > 1 and self._listing.is_entry[position])

    def position(self, rule: Named) -> int | None:
        """Return where a hypothesis stands, or the best one with a first rule, counting from 0."""
        return min((int(self._rank[n]) for n in self._pool.find(key_of(rule)) if self._rank[n] != NONE), default=None)

    def positions(self, text: str = "", kind: Kind | None = None) -> Ints:
        """Return where those stand that are of a kind, and hold each of the text's terms in a name or word."""
        terms = [term for term in text.casefold().split() if term not in ("->", "→")]
        chosen = np.ones(len(self._pool), bool) if kind is None else self._pool.is_lexical == (kind == "lexical")
        for term in terms:
            chosen &= self._pool.mentioning(term)
        return ints(np.flatnonzero(chosen[self._order]))

    def edits_at(self, position: int) -> tuple[Edit, ...]:
        """Return a hypothesis's edits without their weights, which is far quicker than all of its evidence."""
        return self._pool.proposal(self._order[position]).edits

    def gp_at(self, position: int) -> float:
        """Return a hypothesis's GP, which is far quicker than all of its evidence."""
        return float(self._listing.gp[self._order[position]])

    @property
    def word_categories(self) -> Mapping[str, WordCategory]:
        """The open and closed categories, as they were when words were ranked."""
        return self._pool.word_categories

    def is_closed(self, position: int) -> bool:
        """Whether a hypothesis would add a word to a closed class."""
        return bool(self._openness[self._order[position]] < 1)

    def positions_by_word(self) -> dict[str, list[int]]:
        """Return where each word's categories stand, best first."""
        positions, groups = self.positions(kind="lexical"), dict[int, list[int]]()
        for position, key in zip(positions.tolist(), self._pool.side_key[self._order[positions]].tolist(), strict=True):
            groups.setdefault(key, []).append(position)
        return {str(self._pool.proposal(self._order[each[0]]).rule.word): each for each in groups.values()}

    def safe_entries(self, min_sentences: int, min_confidence: float | None) -> list[int]:
        """Return the positions of the entries that are borne out well enough, and raise no doubt of another kind."""
        pool, order = self._pool, self._order
        is_sound = is_borne_out(self._listing, min_sentences, min_confidence) & ~self._effects.harmful & ~pool.has_typo
        positions = np.flatnonzero(is_sound[order] & self._listing.is_entry).tolist()
        return [position for position in positions if not pool.proposal(order[position]).needs_review]

    def gp_in_cycle(self, cycle: int) -> list[float]:
        """Return the GP that each hypothesis of the list had in a cycle. Cycle 0 is the initial estimate."""
        return list(self._iteration.gp(self._order, cycle).tolist())

    def instances(self, hypothesis: Hypothesis) -> list[Instance]:
        """Return its best instance in each sentence: first those that it repairs alone, then by LP."""
        pool, lp, repaired = self._pool, self._iteration.instance_lp, self._effects.repaired(hypothesis.number)
        numbers = pool.instances_of(hypothesis.number)
        numbers = numbers[np.lexsort((-lp[numbers], pool.instance_defects[numbers] > 1))]
        _, firsts = np.unique(pool.instance_graph[numbers], return_index=True)
        found = [self._instance(number, repaired) for number in numbers[np.sort(firsts, kind="stable")].tolist()]
        # Parsing may have shown it to repair sentences whose graphs had no room for it.
        beyond = repaired.difference(instance.parse for instance in found)
        parses = (parse for parse in self.coverage.failures if parse in beyond) if beyond else ()
        found += [Instance(parse, 0, len(parse.tokens), 0.0, 1, (hypothesis.number, None)) for parse in parses]
        listed = {instance.parse for instance in found}
        for parse in (parse for parse in self._with_word(hypothesis.number) if parse not in listed):
            start, defects = parse.tokens.index(str(hypothesis.rule.word)), max(len(parse.unknown), 2)
            found.append(Instance(parse, start, start + 1, 0.0, defects, (hypothesis.number, None)))
        return sorted(found, key=lambda instance: instance.defects > 1)

    def _instance(self, number: int, repaired: set[Parse]) -> Instance:
        pool = self._pool
        index, hypothesis = pool.instance_graph[number], int(pool.instance_hypothesis[number])
        parse, graph, node = pool.parses[index], pool.graphs[index], pool.instance_node[number] - pool.node_first[index]
        lp, defects = float(self._iteration.instance_lp[number]), int(pool.instance_defects[number])
        span = int(graph.start[node]), int(graph.end[node])
        if defects > 1 and parse in repaired:  # by being used twice, or in a way that the graph had no room for
            return Instance(parse, *span, lp, 1, (hypothesis, None))
        return Instance(parse, *span, lp, defects, (hypothesis, number))

    def repair(self, instance: Instance) -> Repair:
        """Return the tree that an instance would give its sentence."""
        pool, (hypothesis, number) = self._pool, instance.key
        if number is None:
            rules = [edit.rule for edit in pool.proposal(hypothesis).edits]
            tree = tree_with(instance.parse, rules)
        else:
            members = pool.explanation(number, self._iteration.instance_lp)
            rules = [edit.rule for other in pool.instance_hypothesis[members] for edit in pool.proposal(other).edits]
            tree = pool.tree(members, number)
        return Repair(
            tree, tuple(dict.fromkeys(node.rule for node in tree.subtrees() if node.rule and node.rule in rules))
        )

    def repairs_for(self, parse: Parse, limit: int = 10) -> list[Hypothesis]:
        """Return the hypotheses for one failed sentence, by their LP in it."""
        index = self._pool.index_of(parse)
        if index is None:
            return []
        here = self._pool.instances_in(index)
        numbers, inverse = np.unique(self._pool.instance_hypothesis[here], return_inverse=True)
        numbers = numbers[np.lexsort((self._rank[numbers], -np.bincount(inverse, self._iteration.instance_lp[here])))]
        return [self._hypothesis(number) for number in numbers[self._rank[numbers] != NONE][:limit].tolist()]

    def rivals(self, hypothesis: Hypothesis, limit: int = 10) -> list[tuple[Hypothesis, int]]:
        """Return those that would take its place, each with the number of its sentences that they compete for."""
        pool, lp = self._pool, self._iteration.instance_lp
        shared: Counter[int] = Counter()
        overlap = np.zeros(len(pool))
        for instance in self.instances(hypothesis)[:_SENTENCES_FOR_RIVALS]:
            if (index := pool.index_of(instance.parse)) is None:
                continue
            graph, here = pool.graphs[index], pool.instances_in(index)
            numbers, chosen = pool.instance_hypothesis[here], np.zeros(len(graph.label), bool)
            chosen[graph.node] = numbers == hypothesis.number
            _, beside = relatives(graph.links, chosen)
            competes = ~chosen[graph.node] & (~beside[graph.node] | (graph.defects == 1))
            competes &= (graph.defects <= instance.defects) | (lp[here] > 0)
            shared.update(set(numbers[competes].tolist()))
            np.add.at(overlap, numbers[competes], (lp[here][competes] + 1e-6) * (instance.lp + 1e-6))
        entry = self._listing.entry[self._rank]
        overlap[entry == entry[hypothesis.number]] = np.inf  # the other forms of the same repair come first
        ranked = sorted((n for n in shared if self._rank[n] != NONE), key=lambda n: (-overlap[n], self._rank[n]))
        return [(self._hypothesis(number), shared[number]) for number in ranked[:limit]]

    def has_graph(self, parse: Parse) -> bool:
        """Whether any explanation of a sentence was found."""
        return self._pool.index_of(parse) is not None

    def graph(self, parse: Parse, cycle: int | None = None) -> "nx.DiGraph[int]":
        """Return a failed sentence's AND-OR graph, with its values in a cycle (by default the last).

        Node 0 is the top. Nodes have `kind` ('or', 'and' or 'hypothesis'), `category`, `start`, `end`, `gp` and
        `lp`, and a hypothesis has its `rule` and `edits`. Edges have `deleted`: the cycle that cut them, or 0.
        """
        cycle = self.cycles if cycle is None else cycle
        if not 0 <= cycle <= self.cycles:
            raise ValueError(f"the cycles run from 0 to {self.cycles}")
        result = _Graph(tokens=parse.tokens, cycle=cycle)
        pool, index = self._pool, self._pool.index_of(parse)
        if index is None:
            return result
        graph, values = pool.graphs[index], self._iteration.values(index, cycle)
        symbols = self.coverage.parser.compiled.tables.symbols
        columns = (graph.links.kind, graph.label, graph.start, graph.end, values.gp, values.lp)
        for node, (kind, label, start, end, gp, lp) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
            name = {OR: "or", AND: "and"}.get(kind, "hypothesis")
            category = shown_name(str(symbols[label])) if kind == OR else ""
            result.add_node(node, kind=name, category=category, start=start, end=end, gp=gp, lp=lp)
        for node, number in zip(graph.node.tolist(), pool.instance_hypothesis[pool.instances_in(index)], strict=True):
            proposal = pool.proposal(number)
            result.nodes[node].update(rule=proposal.rule, edits=proposal.edits, category=shown_name(proposal.rule.lhs))
        parents = np.repeat(np.arange(len(graph.label)), np.diff(graph.links.first))
        edges = zip(parents.tolist(), graph.links.child.tolist(), values.cut.tolist(), strict=True)
        result.add_weighted_edges_from(edges, weight="deleted")
        return result

    def rerank_steps(self, rejected: Iterable[Named]) -> "Steps[Ranking]":
        """Rank the same graphs again, without these hypotheses."""
        return self._rerank(rejected)
