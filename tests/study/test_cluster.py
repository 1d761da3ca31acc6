"""Studies on a Dask cluster of this machine's own processes."""

import os
import signal
import sys
import threading
import time

import pytest
from distributed import Client, LocalCluster

import ijsp
from ijsp import study
from ijsp.study import cluster as remote


def local(workers, threads=1):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False},
    )


def run(folder, cluster=None, runs=4, **options):
    address = cluster and cluster.scheduler_address
    rows = study.run("i-ft06", output=folder, runs=runs, dask=address, report=False, **options).rows
    return [(row.key, row.sequence, row.epsilon) for row in rows]


def test_one_worker_does_all_the_runs_and_must_have_this_version(tmp_path):
    with local(1) as cluster, Client(cluster) as client:
        assert run(tmp_path / "there", cluster) == run(tmp_path / "here")
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert sum(executed.values()) == 20

        client.run(exec, "import ijsp.study.runs as runs; runs.solve = None")
        with pytest.raises(ijsp.RunError, match="a run failed on the cluster: TypeError"):
            run(tmp_path / "broken", cluster)
        client.run(exec, "import ijsp; ijsp.__version__ = '0.9'")
        with pytest.raises(ijsp.RunError, match="has ijsp 0.9; install ijsp"):
            run(tmp_path / "old", cluster)
        client.run(exec, "import sys; sys.modules['ijsp'] = None")
        with pytest.raises(ijsp.RunError, match="cannot import ijsp"):
            run(tmp_path / "bare", cluster)


def test_an_empty_cluster(cli, monkeypatch):
    monkeypatch.setattr(remote, "EMPTY_SECONDS", 0.5)
    with local(0) as cluster:
        code, _, err = cli("study", "i-ft06", "-o", "s", "--dask", cluster.scheduler_address)
    assert code == 3
    assert err.endswith("has had no workers for 0.5 s; the same command resumes the study\n")


@pytest.mark.skipif(sys.platform == "win32", reason="closes sockets under a running client")
@pytest.mark.parametrize("loss", ["workers", "scheduler"])
def test_a_lost_cluster_keeps_what_was_done(tmp_path, monkeypatch, loss):
    monkeypatch.setattr(remote, "EMPTY_SECONDS", 0.5)
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 3)
    with local(1) as cluster:

        def lose(done, _):
            if done == 3:
                cluster.scale(0) if loss == "workers" else cluster.close()

        with pytest.raises(ijsp.RunError, match="no workers|was lost"):
            run(tmp_path / "cut", cluster, runs=40, progress=lose)
    assert len(study.Study(tmp_path / "cut").rows) >= 3


@pytest.mark.skipif(sys.platform == "win32", reason="pauses a worker with a signal")
def test_a_worker_that_pauses_longer_than_the_timeout_only_delays_the_study(tmp_path, monkeypatch):
    with local(1) as cluster, Client(cluster) as client:
        (worker,) = client.run(os.getpid).values()
        resume = threading.Timer(1.5, os.kill, (worker, signal.SIGCONT))

        def pause(done, _):
            """While the worker holds results that the study has yet to fetch."""
            if done == 1:
                while any(client.processing().values()):
                    time.sleep(0.01)
                monkeypatch.setattr(remote, "CONNECT_SECONDS", 0.3)
                os.kill(worker, signal.SIGSTOP)
                resume.start()

        try:
            assert run(tmp_path / "there", cluster, progress=pause) == run(tmp_path / "here")
        finally:
            resume.join()


@pytest.mark.slow
def test_a_comparison_sends_its_functions_and_runs_one_at_a_time_in_a_process(tmp_path):
    def alone(shop, budget):
        (tmp_path / "running").touch(exist_ok=False)
        time.sleep(0.02)
        (tmp_path / "running").unlink()
        budget.offer(shop.task_jobs)

    with local(1, threads=2) as cluster:
        options = {"seconds": 1, "runs": 6, "dask": cluster.scheduler_address, "report": False}
        done = study.compare("i-ft06", {"alone": alone}, output=tmp_path / "out", **options)
    assert [row.run for row in done.rows] == list(range(6))
