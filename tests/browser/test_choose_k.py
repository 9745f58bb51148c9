"""Choose K, pressed and cancelled in a browser."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_choose_k_can_be_cancelled_and_run_again(app):
    app.run("w.points = tv.paper_mixture().sample(200, random_state=0); w.view = 'clusters'")
    app.field("K").select_option("1")
    app.press("Choose K")
    app.says("Choosing K")
    app.press("Cancel")
    expect(app.root.locator(".tv-name-scores")).to_be_hidden()
    app.press("Choose K")
    app.says("K = 2 beats one cluster")
    app.until("w.mixture and w.mixture.n_components_ == 2")
    app.says("EM converged")
    expect(app.root.locator(".tv-name-scores")).to_contain_text("chosen")
