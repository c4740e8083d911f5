import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from semdec.research.compare.significance import bootstrap_interval, matched_pairs, mcnemar


@given(st.integers(0, 1500), st.integers(1, 1500), st.integers(0, 9))
def test_mcnemar_is_the_binomial_test(wins, losses, ties):
    one, other = [1] * wins + [0] * losses + [1] * ties, [0] * wins + [1] * (losses + ties)
    assert mcnemar(one, other) == pytest.approx(stats.binomtest(wins, wins + losses).pvalue)


def test_matched_pairs_tends_to_the_paired_t_test():
    one, other = np.random.default_rng(0).poisson([[1.0], [1.05]], (2, 3000))
    assert matched_pairs(one, other) == pytest.approx(stats.ttest_rel(one, other).pvalue, rel=0.02)
    assert matched_pairs(one, one) == mcnemar(one, one) == 1


def test_a_share_has_about_its_binomial_interval():
    exact = stats.binomtest(400, 500).proportion_ci(method="wilson")
    assert bootstrap_interval([(1, 1)] * 400 + [(0, 1)] * 100) == pytest.approx(exact, abs=0.005)
