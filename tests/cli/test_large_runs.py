"""A Dask cluster on the loopback interface, and a run that is killed."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from joblib import parallel_config

from skhrv.measures import SampleEntropy
from tests.support import beats

COMMAND = [sys.executable, "-m", "skhrv", "features", "rr", "--pipeline", "nonlinearity"]
COMMAND += ["--set", "features__dvv__n_surrogates=19"]


@pytest.fixture
def serial():
    Path("rr").mkdir()
    for k in range(24):
        np.savetxt(f"rr/{k:02}.txt", beats(1000, k))
    subprocess.run([*COMMAND, "-o", "serial.csv", "--jobs", "1"], check=True)
    return Path("serial.csv").read_bytes()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_killed_run_goes_on_where_it_stopped(serial):
    def entries():
        return {file: file.stat().st_mtime_ns for file in Path("kept").glob("v1/*/[0-9a-f]*")}

    command = [*COMMAND, "-o", "table.csv", "--cache", "kept", "--jobs", "1"]
    with subprocess.Popen(command) as first:
        wait_until(lambda: len(entries()) >= 12)
        first.kill()
    before = entries()
    assert not Path("table.csv").exists()
    subprocess.run(command, check=True)
    assert Path("table.csv").read_bytes() == serial
    assert before.items() < entries().items()


def test_a_cluster_gives_the_serial_result_also_when_a_worker_is_lost(serial):
    from distributed import Client, LocalCluster

    def finished(dask_worker):
        return dask_worker.state.executed_count

    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        command = [*COMMAND, "-o", "table.csv", "--dask", cluster.scheduler_address]
        subprocess.run(command, check=True)
        assert Path("table.csv").read_bytes() == serial
        done = client.run(finished)
        assert len(done) == 2
        assert min(done.values()) > 0

        X = [beats(300, k) for k in range(6)]
        with parallel_config("dask"):
            found = SampleEntropy(cache=False, n_jobs=2).transform(X)
        assert np.array_equal(found, SampleEntropy().transform(X))
        assert sum(client.run(finished).values()) > sum(done.values())

        rows = "".join(f"rr/{k:02}.txt,{k % 2}\n" for k in range(24))
        Path("labels.csv").write_text("record,label\n" + rows)
        evaluation = [*COMMAND[:3], "evaluate", "labels.csv", "--repeats", "1"]
        on_cluster = [*evaluation, "--dask", cluster.scheduler_address]
        assert subprocess.check_output(on_cluster) == subprocess.check_output(evaluation)

        Path("table.csv").unlink()
        done = sum(client.run(finished).values())
        with ThreadPoolExecutor() as pool:
            run = pool.submit(subprocess.run, command, check=True)
            wait_until(lambda: sum(client.run(finished).values()) > done + 2)
            cluster.workers[0].auto_restart = False
            cluster.workers[0].process.process._process.kill()
            run.result()
        assert Path("table.csv").read_bytes() == serial
