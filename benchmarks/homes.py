"""How long a config folder with many entities takes to open, beside the built-in language alone."""

import json
import random
import tempfile
from pathlib import Path
from statistics import median

from common import arguments, command_usage, print_header, print_row

DOMAINS = ["light", "light", "switch", "sensor", "binary_sensor", "cover", "fan", "lock", "media_player", "climate"]
ROOMS = ["kitchen", "bedroom", "office", "garage", "hall", "porch", "attic", "cellar", "lounge", "study"]
THINGS = ["lamp", "plug", "spot", "strip", "probe", "panel", "relay", "blind", "speaker"]
RUNS = 5


def write_home(folder: Path, entities: int) -> None:
    """Every entity is exposed and has a name of its own, which is the hardest case."""
    chance, storage = random.Random(0), folder / ".storage"
    storage.mkdir(parents=True)
    (folder / "configuration.yaml").write_text("automation: !include automations.yaml\n")
    automations = (
        f"- alias: Routine {n}\n  triggers:\n  - trigger: conversation\n    command: run routine {n}\n  actions: []\n"
        for n in range(entities // 100)
    )
    (folder / "automations.yaml").write_text("".join(automations))
    listed = [
        {
            "entity_id": f"{chance.choice(DOMAINS)}.thing_{n}",
            "original_name": f"{chance.choice(ROOMS)} {chance.choice(THINGS)} {n}",
            "options": {"conversation": {"should_expose": True}},
        }
        | {f"other_{key}": "x" * 12 for key in range(25)}
        for n in range(entities)
    ]
    for name, key, entries in ("entity", "entities", listed), ("area", "areas", [{"name": each} for each in ROOMS]):
        (storage / f"core.{name}_registry").write_text(json.dumps({"version": 1, "data": {key: entries}}, indent=2))


def main() -> None:
    arguments(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        (alone := Path(scratch, "alone")).mkdir()
        (alone / "configuration.yaml").write_text("default_config:\n")
        write_home(home := Path(scratch, "home"), 2000)
        (said := Path(scratch, "said.txt")).write_text("what time is it\n")
        runs = [[command_usage("check", each, said)[0] for each in (alone, home)] for _ in range(RUNS)]
    first, second = map(median, zip(*runs, strict=True))
    print_header("built-in language alone", "with 2,000 entities", "ratio")
    print_row(f"{first:.2f} s", f"{second:.2f} s", f"{second / first:.2f}")


if __name__ == "__main__":
    main()
