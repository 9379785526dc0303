import workbench as wb
from workbench import shipped
from workbench.acquisition import generator


def test_a_sentence_that_only_features_fail_reads_no_unwritten_node(monkeypatch):
    grammar = wb.load_grammar(shipped.GRAMMARS / "agreement.fcfg")
    found, new_draft = (
        wb.check(grammar, wb.load_corpus(shipped.CORPORA / "agreement.txt", grammar)),
        generator.new_draft,
    )

    def ranking(litter):
        def littered(*sizes):
            draft = new_draft(*sizes)
            draft.nodes[:] = draft.links[:] = litter
            return draft

        monkeypatch.setattr(generator, "new_draft", littered)
        return list(wb.suggest(found))

    assert ranking(0) == ranking(3)
