"""Kernels work whatever numba's private cache is like, and with no compiler at all."""

import json
import logging
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba.core.caching import Cache

from semdec.jit import kernels, llvm_vectors, plain_vectors
from semdec.jit.products import Affine


def doubled(number):
    return 2 * number


@pytest.fixture
def cached():
    assert kernels.kernel(doubled)(1) == 2


def hits_after_a_call(kernel):
    assert kernel(21) == 42
    return sum(kernel.stats.cache_hits.values())


def test_cached_code_loads_without_numbas_own_loader(cached, monkeypatch):
    monkeypatch.setattr(Cache, "load_overload", lambda *_: pytest.fail("the slow way was taken"))
    assert hits_after_a_call(kernels.kernel(doubled)) == 1


def test_numbas_own_loader_is_used_if_a_private_method_is_gone(cached, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG, "semdec")
    monkeypatch.setattr(Cache, "load_overload", Cache._load_overload)
    monkeypatch.delattr(Cache, "_load_overload")
    assert hits_after_a_call(kernels.kernel(doubled)) == 1
    assert "numba's own way" in caplog.text


def test_numbas_own_loader_is_used_if_the_light_load_raises(cached, monkeypatch):
    faults, load = [KeyError("the compiler is needed after all")], Cache._load_overload

    def failing_once(*arguments):
        if faults:
            raise faults.pop()
        return load(*arguments)

    monkeypatch.setattr(Cache, "_load_overload", failing_once)
    assert (hits_after_a_call(kernels.kernel(doubled)), faults) == (1, [])


def test_a_numba_with_no_such_cache_is_left_alone(monkeypatch):
    class Dispatcher:
        def enable_caching(self):
            pass

    monkeypatch.setattr(numba, "njit", lambda **_: lambda _: Dispatcher())
    assert vars(kernels.kernel(doubled)) == {}


def test_plain_vectors_do_what_the_intrinsics_do():
    def using(vectors):
        def work(values, out):
            vectors.prefetch(values)
            best = vectors.tagged_largest(vectors.load_wide(values, 3), 8, 15)
            vectors.store(out, 0, best)
            vectors.store(out, 8, vectors.larger(vectors.load(values, 66) * 2 - best, -1.5))
            return vectors.tag(vectors.lane(best, 5), 15)

        return work

    values = np.random.default_rng(0).standard_normal((2, 40), np.float32)
    values[1, 30] = np.nan
    plain, compiled = np.zeros((2, 16), np.float32)
    assert using(plain_vectors)(values, plain) == numba.njit(using(llvm_vectors))(values, compiled)
    assert plain.tolist() == compiled.tolist()


def test_commands_give_the_same_results_with_no_compiler(write, speak):
    corpus = write(
        "corpus.yml",
        "nlu:\n- intent: go\n  examples: |\n    - [up](way)\n    - go [down](way)\n"
        "- intent: stop\n  examples: |\n    - stop\n",
    )
    typed, recording = write("typed.txt", "go up\nstop\n"), speak("go down")

    def outputs(disable_jit):
        def run(*arguments):
            command = [sys.executable, "-W", "error::RuntimeWarning", "-m", "semdec", *arguments]
            env = os.environ | {"NUMBA_DISABLE_JIT": disable_jit}
            done = subprocess.run(command, env=env, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            return [json.loads(line) for line in done.stdout.splitlines() if "--json" in arguments]

        run("build", corpus, "-o", model := corpus.with_name("model"))
        results = run("parse", model, typed, "--json") + run("decode", model, recording, "--json")
        return results, model.read_bytes()

    results, model = outputs(disable_jit="1")
    assert [result["intent"] for result in results] == ["go", "stop", "go"]
    assert (results, model) == outputs(disable_jit="0")


@given(
    count=st.integers(0, 130),
    size=st.integers(1, 40),
    width=st.integers(1, 70),
    least=st.sampled_from([-np.inf, 0.0]),
)
def test_an_affine_map_equals_numpys(count, size, width, least):
    random = np.random.default_rng([count, size, width])
    rows, matrix = (
        random.standard_normal(s, np.float32) for s in ((count, size), (size + 1, width))
    )
    expected = np.maximum(rows @ matrix[:-1] + matrix[-1], least)
    assert Affine(matrix)(rows, least) == pytest.approx(expected, abs=1e-4)
