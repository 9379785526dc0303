import os
import signal

import pytest

import workbench as wb
from tests.support import needs_signals
from workbench import shipped
from workbench.cli import main
from workbench.execution import cluster as cluster_module
from workbench.execution.cluster import OptionalCluster

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")


def local_cluster(workers):
    return distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=workers,
        threads_per_worker=1,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def running():
    # By default a worker waits 30 s for one that was killed.
    with dask.config.set({"distributed.comm.timeouts.connect": "3s"}), local_cluster(2) as running:
        yield running


@pytest.fixture
def cluster(running):
    with wb.Cluster(running.scheduler_address) as cluster:
        yield cluster


def summary(coverage):
    return [(parse.sentence, parse.count, parse.log_prob, str(parse.best)) for parse in coverage]


def test_results_equal_the_local_ones(cluster, demo, demo_ranking):
    grammar, options = demo.parser.grammar, wb.TrainingOptions(iterations=2)
    coverage = wb.check(demo.parser, demo.corpus, executor=cluster)
    assert summary(coverage) == summary(demo)
    assert cluster.submit(os.getpid).result(60) != os.getpid()
    assert wb.suggest(coverage, executor=cluster)[:50] == demo_ranking[:50]
    remote, local = (wb.train(grammar, demo.corpus, options, executor=each) for each in (cluster, None))
    assert (remote.log_likelihood, remote.grammar.probabilities) == (local.log_likelihood, local.grammar.probabilities)


def test_feature_grammars_travel_too(cluster, monkeypatch):
    grammar = wb.load_grammar(shipped.GRAMMARS / "agreement.fcfg")
    corpus = wb.load_corpus(shipped.CORPORA / "agreement.txt", grammar)
    remote, local = wb.check(grammar, corpus, executor=cluster), wb.check(grammar, corpus)
    assert summary(remote) == summary(local)
    tasks, send = [], cluster.map_batches
    monkeypatch.setattr(cluster, "map_batches", lambda task, *rest: tasks.append(task) or send(task, *rest))
    assert list(wb.suggest(remote, executor=cluster)) == list(wb.suggest(local))
    assert "Generating hypotheses" in tasks


def test_the_grammar_goes_once_and_never_comes_back(cluster, demo, monkeypatch):
    packed, pack = [], cluster_module.pack
    monkeypatch.setattr(cluster_module, "pack", lambda value, keys: packed.append(value) or pack(value, keys))
    coverage = wb.check(demo.parser, demo.corpus, executor=cluster)
    wb.check(demo.parser, demo.corpus, executor=cluster)
    assert sum(value is demo.parser.compiled for value in packed) == 1
    assert all(parse.parser.compiled is demo.parser.compiled for parse in coverage)


def test_a_command_takes_the_address(running, capsys):
    outputs = []
    for flags in [], ["--scheduler", running.scheduler_address]:
        with pytest.raises(SystemExit, match="0"):
            main(["check", str(shipped.DEMO_GRAMMAR), str(shipped.DEMO_CORPUS), "--json", *flags])
        outputs.append(capsys.readouterr().out)
    assert outputs[0] == outputs[1]


@needs_signals
def test_a_worker_that_is_killed_midway_changes_nothing(running, cluster, demo):
    victims = [running.workers[0].pid]

    def kill(progress):
        if victims and progress.done > 8:
            os.kill(victims.pop(), signal.SIGKILL)

    coverage = wb.finish(wb.check_steps(demo.parser, demo.corpus, executor=cluster), kill)
    assert (victims, summary(coverage)) == ([], summary(demo))


def test_a_scheduler_without_workers_or_gone_gives_a_message(demo):
    with local_cluster(0) as empty:
        address = empty.scheduler_address
        with wb.Cluster(address, timeout=1) as cluster, pytest.raises(wb.InputError, match="has no workers"):
            wb.check(demo.parser, demo.corpus, executor=cluster)
        with wb.Cluster(address) as cluster, pytest.raises(wb.InputError, match="the scheduler has gone"):
            steps = wb.check_steps(demo.parser, demo.corpus, executor=cluster)
            wb.finish(steps, lambda _: cluster._client and empty.close())
    with OptionalCluster(address, timeout=0.3) as cluster:
        assert summary(wb.check(demo.parser, demo.corpus, executor=cluster)) == summary(demo)
        assert "cannot reach a scheduler" in cluster.failure.message
