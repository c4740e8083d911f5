"""A Dask cluster of our own, on loopback."""

import logging
import os
import signal
import socket
import sys
import time
from operator import call

import pytest

import semdec
from semdec.cli.main import main
from semdec.parallel.pool import Lost
from semdec.parallel.workers import Workers

dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")


def local_cluster(workers, **settings):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "allowed_failures": 0},
        silence_logs=logging.CRITICAL,
        **settings,
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as cluster:
        yield cluster


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def test_a_worker_killed_midway_changes_nothing(cluster, home, recordings, caplog):
    serial = list(home.decode_all(recordings)) * 5
    caplog.clear()
    results = iter(home.decode_all(recordings * 5, scheduler=cluster.scheduler_address))
    found = [next(results) for _ in range(3)]
    workers = set(cluster.scheduler.workers)
    os.kill(cluster.workers[0].pid, signal.SIGKILL)
    assert [*found, *results] == serial
    assert not workers <= set(cluster.scheduler.workers)
    assert caplog.text.count("narrower") == 1
    assert eventually(lambda: not any("semdec" in n for n in cluster.scheduler.worker_plugins))


class Noted:
    """Leaves a line in a file whenever it is unpickled."""

    def __init__(self, file):
        self.file = file

    def __setstate__(self, state):
        with state["file"].open("a") as file:
            print(os.getpid(), file=file)

    def pid(self, is_fatal):
        return os._exit(1) if is_fatal else os.getpid()


def test_each_worker_gets_one_copy_and_only_a_fatal_task_is_lost(cluster, tmp_path):
    with Workers(scheduler=cluster.scheduler_address).sharing(Noted(tmp_path / "copies")) as pool:
        outcomes = list(pool.map(Noted.pid, [n == 5 for n in range(25)]))
        outcomes += pool.map(Noted.pid, [False] * 5)
    assert [n for n, outcome in enumerate(outcomes) if isinstance(outcome, Lost)] == [5]
    copies = [int(line) for line in (tmp_path / "copies").read_text().split()]
    assert len(copies) == len(set(copies)) > 2
    assert set(outcomes[:5] + outcomes[6:]) <= set(copies)


def test_waiting_for_a_first_worker_and_losing_the_scheduler(caplog):
    def tasks():
        cluster.scale(1)
        yield from range(1000)

    caplog.set_level(logging.INFO, "semdec")
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "1s"}),
        local_cluster(0, processes=False, protocol="tcp") as cluster,
        Workers(scheduler=cluster.scheduler_address).sharing(str) as pool,
    ):
        outcomes = pool.map(call, tasks())
        assert next(outcomes) == "0"
        assert "waiting for workers" in caplog.text
        cluster.close()
        with pytest.raises(semdec.SemdecError, match="lost the Dask scheduler"):
            list(outcomes)


def test_no_scheduler_and_no_dask(home_file, examples, capsys, monkeypatch):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        command = ["decode", str(home_file), str(examples / "dim.wav"), "--scheduler", address]
        assert main(command) == 1
        assert f"error: cannot reach a Dask scheduler at {address}" in capsys.readouterr().err
        monkeypatch.setitem(sys.modules, "distributed", None)
        monkeypatch.delitem(sys.modules, "semdec.parallel.cluster")
        assert main(command) == 1
        assert "pip install '.[dask]'" in capsys.readouterr().err
