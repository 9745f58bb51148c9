"""On strips, tight clumps and near-whiskers, the browser's solver is right or says that it cannot fit."""

import pytest

from tests.solver.samples import needs_node, thin
from tests.solver.settling import settle
from treeviz_lc.io.address import read_address

pytestmark = needs_node
NEAR_WHISKER = "#trees=0,1,1,1;0,1,2,1;0,1,1,2;7,9,1,1;7,9,2,2.0000001"
STRIP = (
    "#trees=5,8,1.8717844470792995,5.455576898014994;5,8,1.351987223875186,4.495957981901729;"
    "5,8,1.7504654130664494,5.2316044096491146;5,8,2.4030168651847648,6.436305926031859;"
    "5,8,0.8727104710076705,3.6111461241128273"
)


@pytest.mark.parametrize("address", [NEAR_WHISKER, STRIP])
def test_a_sample_that_once_gave_nonsense(tmp_path, address):
    (outcome,) = settle([read_address(address)[0]], tmp_path)
    assert abs(outcome.error) < 1e-3


@pytest.mark.parametrize("is_warm", [False, True])
def test_no_settled_fit_is_wrong_and_none_with_four_digits_is_declined(tmp_path, is_warm):
    seeds = [seed for seed in range(120) if len(thin(seed)) <= 25]  # the stress run has the larger ones too
    outcomes = dict(zip(seeds, settle(list(map(thin, seeds)), tmp_path, is_warm=is_warm), strict=True))
    assert [seed for seed, outcome in outcomes.items() if not abs(outcome.error) < 1e-3] == []
    assert [seed for seed, outcome in outcomes.items() if outcome.is_declined and seed % 2 == 0] == []
    assert sum(outcome.has_mle and not outcome.is_declined for outcome in outcomes.values()) > 0.8 * len(seeds)
