import difflib
import random

import workbench as wb


def test_the_changes_are_those_that_difflib_finds_in_the_whole_file(tmp_path):
    chance, lines = random.Random(0), [f"A -> 'w{number}'" for number in range(30)]
    (tmp_path / "g.cfg").write_text("\n".join(lines))
    project = wb.Project(tmp_path / "g.cfg")
    for turn in range(200):
        new = list(lines)
        for step in range(chance.randint(1, 3)):
            at = chance.randint(0, len(new))
            new[at : at + chance.randint(0, 2)] = [f"B -> 'x{turn} {step} {n}'" for n in range(chance.randint(0, 2))]
        project.edit("\n".join(new))
        assert project.diff() == "\n".join(difflib.unified_diff(lines, new, "g.cfg", "g.cfg", "saved", "now", 2, ""))
