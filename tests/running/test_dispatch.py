"""Real worker processes are killed here."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import bayesvisc as bv
from tests.running.test_resuming import write_mixture

pytestmark = pytest.mark.skipif(os.name == "nt", reason="it sends SIGKILL")
SETTINGS = {"models": ["deadly"], "draws": 200, "progress": False}
LOCAL = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}


@pytest.fixture
def folder(tmp_path, forget_equations):
    """Four mixtures. The second kills its worker, once for each file in `lives`."""
    for name, rows in zip("abcd", (9, 7, 10, 11), strict=True):
        write_mixture(tmp_path / f"{name}.csv", rows)
    lives = tmp_path / "lives"
    lives.mkdir()
    parent = os.getpid()

    @bv.equation
    def deadly(xp, x, nu1, nu2):
        if len(x) == 7 and os.getpid() != parent and (life := next(lives.iterdir(), None)):
            life.unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        return nu1 ** x[:, 0] * nu2 ** x[:, 1]

    return tmp_path


def run(folder, kills, **where):
    for number in range(kills):
        (folder / "lives" / str(number)).touch()
    summary = bv.batch(folder, folder / "out", **SETTINGS, **where)
    assert os.listdir(folder / "lives") == []
    return summary


def test_a_local_worker_that_dies_costs_only_its_own_mixture(folder):
    summary = run(folder, kills=2, workers=2)
    assert list(summary["status"]) == ["done", "failed", "done", "done"]
    assert "died (SIGKILL)" in summary["reason"][1] and summary["rows"][1] == 7
    assert set(run(folder, kills=1, workers=1)["status"]) == {"done"}


def test_a_dask_worker_that_dies_costs_only_its_own_mixture(folder):
    distributed = pytest.importorskip("distributed")
    # With two threads, other jobs die with the worker and share the blame.
    one_worker = {"n_workers": 1, "threads_per_worker": 2}
    at_once = {"scheduler_kwargs": {"allowed_failures": 0}}
    # A LocalCluster would give up on a worker that is slow to start again.
    patient = pytest.importorskip("dask").config.set(
        {"distributed.deploy.lost-worker-timeout": 600}
    )
    with patient, distributed.LocalCluster(**one_worker, **at_once, **LOCAL) as cluster:
        summary = run(folder, kills=2, scheduler=cluster.scheduler_address, patience=600)
    assert list(summary["status"]) == ["done", "failed", "done", "done"]
    assert "KilledWorker" in summary["reason"][1]


def test_a_cluster_with_no_workers_gets_a_message(folder):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(n_workers=0, **LOCAL) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        for where in {"scheduler": cluster.scheduler_address}, {"executor": client.get_executor()}:
            with pytest.raises(bv.InputError, match="has had no workers"):
                run(folder, kills=0, patience=0.1, **where)
    with pytest.raises(bv.InputError, match="take no more jobs"):  # the cluster has gone
        run(folder, kills=0, **where)


def test_an_executor_that_takes_no_jobs_and_a_bad_patience_get_messages(folder):
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.raises(bv.InputError, match="take no more jobs"):
        run(folder, kills=0, executor=executor)
    with pytest.raises(bv.InputError, match="patience is -1"):
        run(folder, kills=0, patience=-1)
