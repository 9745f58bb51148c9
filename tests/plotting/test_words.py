"""What a picture writes, and which tree it singles out."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.widgets.acting import numbers_in
from treeviz_lc.plotting.framing import typical_row
from treeviz_lc.plotting.names import number, percent
from treeviz_lc.space.sample import Sample
from treeviz_lc.space.t4 import T4


@given(st.floats(-5, 0))
def test_a_percentage_is_true_to_its_last_digit(exponent):
    share = 10**exponent
    text = percent(share)
    (written,) = numbers_in(text)
    if text.startswith("<"):
        assert 100 * share < written
    else:
        assert written > 0
        assert written == pytest.approx(100 * share, abs=0.05 if "." in text else 0.5)


@given(st.floats(-12, 12), st.sampled_from([1, -1]))
def test_a_number_keeps_three_digits(exponent, sign):
    assert numbers_in(number(sign * 10**exponent)) == pytest.approx([sign * 10**exponent], rel=5e-3, abs=0)


def test_the_typical_tree_has_the_commonest_topology_however_many_have_none():
    sample = Sample.of(T4, [0] * 9 + [3] * 2 + [7] * 3, [(0, 0)] * 5 + [(1, 0)] * 4 + [(1, 2)] * 5)
    assert sample.cells[typical_row(sample)] == 7
