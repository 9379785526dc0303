"""Blocks by their categories, and the new block that a repair needs where none has its slots."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace

from workbench.notations.home_assistant.compiling.categories import block_category
from workbench.notations.home_assistant.loading.language import Block
from workbench.notations.home_assistant.loading.layout import BUILT_IN
from workbench.notations.home_assistant.syntax.structure import Data, as_data, data_text

_WITH_SLOTS = " +"  # in a new block's category, between its model's category and its slots
_CONDITIONS = ("requires_context", "excludes_context", "name_domains")


class Blocks(dict[str, Block]):
    """A language's blocks by category. `named` also knows those that `new_category` names."""

    @staticmethod
    def of(blocks: Iterable[Block]) -> "Blocks":
        return Blocks({block_category(block): block for block in blocks})

    def named(self, category: str) -> Block | None:
        """Return a category's block. A new one has its model's node and conditions, and no templates."""
        if category in self or _WITH_SLOTS not in category:
            return self.get(category)
        name, mark, slots = category.partition(_WITH_SLOTS)
        if (model := self.get(name)) is None:
            return None
        tag = model.tag + mark + slots
        bare = replace(model, tag=tag, templates=(), rules={}, lists={}, keywords=())
        return replace(bare, slots=json.loads(slots), is_own=model.is_own or model.is_built_in)


def new_category(model: Block, slots: Mapping[str, object]) -> str:
    """Name the category of a block that is like another, but fixes some slots of its own."""
    return block_category(model) + _WITH_SLOTS + json.dumps(slots, sort_keys=True, ensure_ascii=False, default=str)


def is_new(category: str) -> bool:
    return _WITH_SLOTS in category


def new_block_data(block: Block, template: str) -> Data:
    """Return what is written for a new block. It keeps the response of a model from a checkout, or a built-in one."""
    kept = (*_CONDITIONS, *["response"] * bool(block.combination or block.node.place.source == BUILT_IN))
    slots = {name: as_data(value) for name, value in block.slots.items()}
    data: dict[str, Data] = {"sentences": [template]}
    if block.combination and "domain" in slots:
        data["inferred_domain"] = slots.pop("domain")
    data |= {"slots": slots} if slots else {}
    return data | {key: data_text(node) for key, node in block.node.values.items() if key in kept}
