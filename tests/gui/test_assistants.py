import pytest

from tests.notations.assistants.programs import labels, write
from tests.notations.assistants.test_writing import FILES


@pytest.mark.parametrize(
    ("kind", "sentence"), [("rhasspy", "feed the crows at 5"), ("ovos", "tend the owl"), ("alexa", "feed all the owls")]
)
def test_a_dropped_folder_gets_a_repair(user, tmp_path, kind, sentence):
    folder = write(tmp_path / "own", FILES[kind])
    user.copy_example()
    window = user.start()
    window.files.open_paths([str(folder), str(write(tmp_path, {"said.txt": sentence}) / "said.txt")])
    user.wait()
    user.click_row(window.hypotheses.table, 0)
    user.press("A")
    user.press("Ctrl+S")
    assert labels(folder, sentence) != [[]]
