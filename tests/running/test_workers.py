import os
import signal
import subprocess
import sys
import time

import pytest

import bayesvisc as bv
from bayesvisc.running.workers import local_workers


def test_an_interrupt_stops_the_workers_quietly_after_a_waiting_job_is_cancelled(caplog):
    with pytest.raises(KeyboardInterrupt), local_workers(1) as pool:
        jobs = [pool.submit(time.sleep, 60) for _ in range(10)]
        jobs[-1].cancel()
        raise KeyboardInterrupt
    assert caplog.text == ""
    assert all(job.done() for job in jobs)


def test_workers_are_safe_in_a_script_with_no_main_guard(tmp_path, data):
    script = """
import bayesvisc as bv
@bv.equation
def mine(xp, x, eta1, eta2):
    return eta1 * x[:, 0] + eta2 * x[:, 1]
result = bv.compare("cyclohexane-heptane", ["mine", "takano"], seed=0, workers=2)
print(result.fits["takano"].log_evidence)
"""
    (tmp_path / "script.py").write_text(script)
    command = [sys.executable, tmp_path / "script.py"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert float(run.stdout) == bv.fit(data, "takano", seed=0).log_evidence
    assert "skipped" not in run.stderr


def test_a_death_fails_its_own_job_and_no_other():
    with local_workers(2) as pool:
        jobs = [pool.submit(time.sleep, 1), pool.submit(os._exit, 3), pool.submit(abs, -4)]
        with pytest.raises(bv.InputError, match="worker process died"):
            jobs[1].result()
        assert (jobs[0].result(), jobs[2].result()) == (None, 4)


def test_a_busy_worker_ends_when_its_parent_is_killed():
    script = """
import os, time
from bayesvisc.running.workers import local_workers
with local_workers(1) as pool:
    pool.submit(lambda: print(os.getpid(), flush=True) or time.sleep(600)).result()
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        worker = int(parent.stdout.readline())
        parent.kill()
        try:
            parent.communicate(timeout=60)  # the pipe stays open for as long as the worker lives
        except subprocess.TimeoutExpired:
            os.kill(worker, signal.SIGTERM)
            raise
