"""Which blocks a test's repair may go into, and which of its words must fill which slots."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from workbench.grammar.rules import shown_name
from workbench.grammar.sentences import Sentence
from workbench.notations.home_assistant.compiling.blocks import new_category
from workbench.notations.home_assistant.compiling.scopes import GIVEN_CONTEXT
from workbench.notations.home_assistant.editing.meanings import Meanings, slot_of
from workbench.notations.home_assistant.loading.language import Block
from workbench.notations.home_assistant.loading.lists import NAME_LISTS
from workbench.notations.home_assistant.matching.matcher import keyword
from workbench.notations.home_assistant.matching.slots import agree, block_slots, misfit, shown, values_of
from workbench.notations.home_assistant.matching.spoken import normalised
from workbench.notations.repairs import Demands, Facts, Span


class TestDemands(Demands):
    """The repaired parse has a sentence's slots. A test's are all that it may have."""

    def __init__(self, meanings: Meanings, facts: Facts) -> None:
        sentence, tokens, goals, spans, tree_over = facts
        super().__init__(goals)
        self._meanings, self.knows_slots = meanings, sentence.has_all_slots
        self._expected, matching = dict(sentence.slots or ()), meanings.matching
        self._right: dict[str, list[Span]] = {}
        self.ruled_out = ruled_out = set[Span]()
        for span in spans:
            slot, said = str(slot_of(span[0])), matching.text(tokens[span[1] : span[2]])
            if slot in self._expected and any(agree(v, self._expected[slot]) for v in values_of(tree_over(span), said)):
                self._right.setdefault(slot, []).append(span)
            elif not slot.startswith("@") and (self.knows_slots or slot in self._expected):
                ruled_out.add(span)
        self._prefer_lists(meanings.lists_in(*goals), ruled_out)
        blocks = self._blocks_for(sentence, set(keyword(matching.text(tokens)).split()))
        lacking = {goal: self._lacks(goal, block) for goal, block in blocks.items()}
        self._lacking = {goal: slots for goal, slots in lacking.items() if slots is not None}
        fewest = min(map(len, self._lacking.values()), default=0)
        fitting = [goal for goal, slots in self._lacking.items() if len(slots) == fewest <= 1]
        if any(goal in matching.blocks for goal in goals):  # else the intent is new, and gets a block
            has_list = any(self._lacking[goal] <= meanings.listed_slots(goal) for goal in fitting)
            self.goals = fitting = fitting if has_list else self._new_block(sentence, blocks) or fitting
        self.taken: set[int] = self._taken(list(filter(None, map(matching.blocks.named, fitting))))
        self.given = {span for spans in self._right.values() for span in spans}
        ruled_out.update(span for span in spans if span not in self.given and self.taken.intersection(range(*span[1:])))
        self.obstacle = self._obstacle(sentence)

    def _prefer_lists(self, lists: frozenset[str], ruled_out: set[Span]) -> None:
        """Where one of the intent's own lists fills a slot, rule out others that only have a slot of the same name."""
        for slot, spans in self._right.items():
            names = {shown_name(name) for name in lists if slot_of(name) == slot}
            own = [span for span in spans if shown_name(span[0]) in names]
            kept = own or [span for span in spans if not names or span[0] not in self._meanings.wildcards]
            ruled_out |= set(spans).difference(kept)
            spans[:] = kept
        self._right = {slot: spans for slot, spans in self._right.items() if spans}

    def _blocks_for(self, sentence: Sentence, words: set[str]) -> dict[str, Block]:
        """Return the intent's blocks in the test's own file, if it has one, whose keywords the sentence has."""
        matching = self._meanings.matching
        return {
            goal: block
            for goal in self.goals
            if (block := matching.blocks.get(goal))
            and block.combination == matching.combination_of(sentence, block.combination)
            and (not block.keywords or not words.isdisjoint(keyword(normalised(each)) for each in block.keywords))
        }

    def _new_block(self, sentence: Sentence, blocks: Mapping[str, Block]) -> list[str]:
        """Name a block that fixes the slots which the words cannot fill, modelled on the one that is most like it."""
        fixed = {slot: value for slot, value in self._expected.items() if slot not in self._right}
        combination, found = self._meanings.matching.combination_of(sentence), list[tuple[int, str]]()
        if (
            not fixed
            or not fixed.keys().isdisjoint(NAME_LISTS)
            or any(isinstance(v, list | dict) for v in fixed.values())
        ):
            return []
        for block in (block for block in blocks.values() if block.combination == combination):
            goal = new_category(block, fixed)
            if (new := self._meanings.matching.blocks.named(goal)) and self._lacks(goal, new) == set():
                found.append((len(block.slots.keys() ^ fixed.keys()) + len(block.requires), goal))
        return [min(found, key=lambda pair: pair[0])[1]] if found else []

    def _obstacle(self, sentence: Sentence) -> str:
        def listed(names: Iterable[str]) -> str:
            return " and ".join(f"{name}: {shown(self._expected[name])}" for name in names)

        intent = shown_name(sentence.label or "")
        if not self._lacking:
            slots = f"the slots {listed(self._expected)}" if self._expected else "no slots"
            return f"no block of {intent} fits a test with {slots}. Add a block that does, with any one template"
        unsaid = min((sorted(slots) for slots in self._lacking.values()), key=len)
        return f"no block of {intent} fixes {listed(unsaid)}, and no list gives that for its words" if unsaid else ""

    def _lacks(self, goal: str, block: Block) -> set[str] | None:
        """Return the slots that no list has words for. None if the block does not fit the test."""
        fixed, expected, can_use = block_slots(block), self._expected, self._meanings.means_the_same
        said = {slot for slot, spans in self._right.items() if any(can_use(goal, span[0]) for span in spans)}
        unsaid = {slot: values for slot, values in fixed.items() if slot not in said}
        if misfit(unsaid, {slot: value for slot, value in expected.items() if slot in unsaid}, self.knows_slots):
            return None
        lacking = expected.keys() - fixed.keys() - said
        needs_a_device = (
            self.knows_slots and block.requires.keys() - {GIVEN_CONTEXT} and expected.keys() <= fixed.keys()
        )
        if not self.knows_slots and block.combination:  # its file's name says which slots it has
            own = set(map(slot_of, self._meanings.lists_in(goal))) | fixed.keys()
            lacking |= expected.keys() - own
        return None if needs_a_device or not lacking.isdisjoint(self._right) else lacking

    def _taken(self, blocks: Sequence[Block]) -> set[int]:
        """Find the tokens that every way to fill a slot covers, or that the slots with one value need between them."""
        fixed = {slot for block in blocks for slot in block_slots(block)}
        taken: set[int] = set()
        for slot in self._right.keys() - fixed:
            places = {frozenset(range(start, end)) for _, start, end in self._right[slot]}
            rivals = [other for other in self._right.keys() - fixed if self._expected[other] == self._expected[slot]]
            smallest = [place for place in places if not any(other < place for other in places)]
            taken |= frozenset().union(*smallest) if len(smallest) <= len(rivals) else frozenset.intersection(*places)
        return taken

    def slots_under(self, goal: str) -> Collection[str]:
        block = self._meanings.matching.blocks.named(goal)
        fixed = block_slots(block) if block else {}
        return [slot for slot, value in self._expected.items() if slot not in fixed or not agree(fixed[slot][0], value)]
