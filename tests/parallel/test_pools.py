import logging
import multiprocessing
import os
import signal
import time
from itertools import count
from operator import call

import pytest

from semdec.errors import InputError, Place, UsageError
from semdec.parallel import workers
from semdec.parallel.pool import LEAD_PER_WORKER, Lost
from semdec.parallel.workers import Workers

needs_fork = pytest.mark.skipif(not workers.can_fork(), reason="there is no fork here")


@pytest.fixture(params=["serial", "threads", pytest.param("forks", marks=needs_fork)])
def anywhere(request, monkeypatch):
    if request.param == "threads":
        monkeypatch.delattr(os, "fork", raising=False)
    return Workers(1 if request.param == "serial" else 3)


def mapped(where, work, tasks):
    with where.sharing(work) as pool:
        yield from pool.map(call, tasks)


def test_outcomes_and_an_error_come_in_order(anywhere):
    def work(n):
        time.sleep(0.02 * (n % 4 == 0))
        if n == 9:
            raise InputError(Place("list", n), "bad")
        return n * n

    found = []
    with pytest.raises(InputError, match="list:9: bad"):
        found.extend(mapped(anywhere, work, range(20)))
    assert found == [n * n for n in range(9)]
    assert list(mapped(anywhere, work, [])) == []


def test_a_slow_task_does_not_let_the_rest_pile_up(anywhere):
    endless, others = count(), set(multiprocessing.active_children())
    outcomes = mapped(anywhere, lambda n: time.sleep(0.3 * (n == 0)) or n, endless)
    assert next(outcomes) == 0
    assert next(endless) <= LEAD_PER_WORKER * anywhere.jobs
    outcomes.close()
    assert set(multiprocessing.active_children()) <= others


@needs_fork
def test_a_dead_workers_task_is_tried_once_more(tmp_path, caplog):
    def work(n):
        if n == 7 or (n == 3 and not (tmp_path / "died").exists()):
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.01)
        return n

    lost = Lost("two workers died on this (killed, perhaps for lack of memory)")
    assert list(mapped(Workers(2), work, range(10))) == [*range(7), lost, 8, 9]
    assert caplog.text.count("a worker died") == 2


@needs_fork
def test_what_every_worker_says_is_logged_once(caplog):
    def work(n):
        logging.getLogger("semdec.test").warning("%d%% narrow", 50)
        return os.getpid()

    assert len(set(mapped(Workers(2), work, range(4))) - {os.getpid()}) == 2
    assert caplog.messages == ["50% narrow"]


@pytest.mark.parametrize("settings", [(0, None), (1.5, None), (2, "tcp://HOST:1"), (1, "")])
def test_wrong_settings(settings):
    with pytest.raises(UsageError):
        Workers(*settings)
