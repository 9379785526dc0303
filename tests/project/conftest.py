import pytest

import workbench as wb


@pytest.fixture
def project(tmp_path):
    """Saved as p.workbench, with g.cfg and c.txt."""
    (tmp_path / "g.cfg").write_text("S -> N V\nN -> 'tea'\nV -> 'cools'\n")
    (tmp_path / "c.txt").write_text("tea cools\ntea brews\n")
    project = wb.Project(tmp_path / "g.cfg", tmp_path / "c.txt")
    project.save_project(tmp_path / "p.workbench")
    return project
