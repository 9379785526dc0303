from workbench.figures.tree import Fold

GRAMMAR = """S -> N[NUM=?n] V[NUM=?n] Adv?
N[NUM=sg] -> 'file'
N[NUM=pl] -> 'files'
V[NUM=sg] -> 'waits'
V[NUM=pl] -> 'wait'
Adv -> 'now'
"""
CORPUS = "file waits\nfiles fail\nfile wait now\n"


def test_a_clash_is_shown_and_features_unfold(user):
    user.write(GRAMMAR, CORPUS + "*files waits")
    page = user.start().sentences
    user.press("Ctrl+2")
    user.click_box(page.pane.figure, lambda box: isinstance(box.target, Fold) and box.target.node.label == "V")
    assert [box.text for box in page.pane.figure.diagram.boxes if box.role == "note"] == ["[sg]", "NUM", "sg"]
    user.press("U", "U")
    assert [box.text for box in page.pane.figure.diagram.boxes].count("NUM") == 2
    user.click_row(page.table, 3)
    assert "NUM: pl from 'files', sg from 'waits'" in page.pane.verdict.text()
    assert page.table.model().cells(3)[2].mark == (0, len("files waits"))
    user.click_row(page.table, 2)
    user.press("B")
    assert page.table.text_at(2)[1] == "✓ bad, fails"
    user.press("R")
    assert user.window.trellis.skeleton_note.isVisible()
    assert user.window.trellis.verdict.text().startswith("No parse. Without features: 1,")


def test_hypotheses_are_accepted_and_edited_with_their_features(user):
    user.write(GRAMMAR, CORPUS)
    window = user.start()
    assert window.hypotheses.table.text_at(0)[1] == "V[pl] → 'fail'"
    user.press("G", "T", "A")
    assert "V[NUM=pl] -> 'wait'\nV[NUM=pl] -> 'fail'\n" in window.session.project.text
    user.press("E", "Ctrl+A")
    user.type("S/N -> V")
    user.press("Return")
    assert "Adv?\nS/N -> V\n" in window.session.project.text


def test_the_meaning_stands_under_its_tree(user):
    user.write(
        "S[SEM=<?v(?n)>] -> N[SEM=?n] V[SEM=?v]\nN[SEM=<b>] -> 'b'\nV[SEM=<\\x.nap(x)>] -> 'naps'", "b naps\nb\n"
    )
    page = user.start().sentences
    user.press("Ctrl+2")
    assert (page.pane.meaning.text(), page.pane.meaning.isVisible()) == ("Meaning:  nap(b)", True)
    user.press("Down")
    assert not page.pane.meaning.isVisible()


def test_rivals_show_the_features_in_which_they_differ(user):
    shared = ", ".join(f"A{n}=value{n}" for n in range(9))
    entries = "".join(f"N[{shared}, Z={z}] -> '{z}'\n" for z in ("one", "two", "three"))
    rules = "".join(f"S -> N[{shared}, Z={z}] V\n" for z in ("one", "two", "three"))
    user.write(f"{rules}{entries}V -> 'waits'\n", "one waits\ntwo waits\nthree waits\nfour waits\n")
    rivals = user.start().hypotheses.evidence.rivals
    user.press("C")
    texts = [text for row in range(len(rivals.rows)) if (text := rivals.text_at(row)[0]).endswith("'four'")]
    assert len([text for text in set(texts) if "Z=" in text]) >= 2
