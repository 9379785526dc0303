import json
from pathlib import Path
from typing import NamedTuple

import pytest

from workbench.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds g.cfg and c.txt. Keywords replace or add files: g_cfg is g.cfg."""
    monkeypatch.chdir(tmp_path)
    Path("g.cfg").write_text("S -> N V\nN -> 'tea'\nV -> 'cools' | 'steams'\n")
    Path("c.txt").write_text("tea cools\ntea brews\n")

    def run(*arguments, **files):
        for name, text in files.items():
            Path(name.replace("_", ".")).write_text(text, encoding="utf-8")
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run
