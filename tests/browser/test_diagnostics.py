"""A far tree spoils a fit, and the page says so and mends it."""

from playwright.sync_api import expect

WITH_FAR_TREE = """
import treeviz_lc as tv
w.points = tv.concatenate([tv.paper_case(1).sample(100, random_state=0), tv.T3Points([2], [80.0])])
"""


def test_an_outlier_is_left_out_and_brought_back(app):
    app.run(WITH_FAR_TREE)
    app.says("Check failed")
    expect(app.button("Leave out 1 outlier")).to_be_visible()
    app.open_numbers()
    expect(app.root.locator(".tv-failed")).to_be_visible()
    expect(app.root.locator(".tv-main .tv-legend")).to_contain_text("1 outlier")
    app.press("Leave out 1 outlier")
    expect(app.root.locator(".tv-progress")).to_contain_text("check passed")
    expect(app.root.locator(".tv-main .tv-legend")).to_contain_text("left out")
    app.press("Intervals")
    expect(app.root.locator(".tv-name-intervals .dot")).to_have_count(6)
    app.press("Bring back 1 tree")
    app.says("Check failed")
