"""A new user opens a study, and finds its conflict without typing a name."""

import re

import pytest
from playwright.sync_api import expect

import treeviz_lc as tv
from tests.browser.test_layout import faults_at_every_size
from tests.widgets.forests import SECOND, hybrids_text, study_text

pytestmark = pytest.mark.browser

HOSTILE = "<img src=x onerror=alert(1)>"


def open_study(session, folder, **options):
    (folder / "study.nex").write_text(study_text(**options))
    session.upload(folder / "study.nex")
    session.root.locator(".tv-branch").first.wait_for()
    session.settle()


def test_from_a_file_to_the_genes_behind_the_second_topology(app, tmp_path):
    open_study(app, tmp_path, n_more_tips=30, last_tip=HOSTILE)
    assert app.root.locator(".tv-phylogeny").evaluate("box => box.scrollHeight <= box.clientHeight")
    expect(app.root.locator(".tv-leaf")).to_have_count(37)
    expect(app.root.locator(".tv-phylogeny")).to_contain_text(HOSTILE)
    app.root.locator(".tv-branch").first.hover()
    expect(app.root.locator(".tv-forest .tv-tip")).to_contain_text("50%")
    app.press("Most contested")
    app.wait_for_board("view.world.count === 40 && view.world.scene.levels.length > 0")
    app.settle()
    app.root.locator(".tv-line.tv-linked").nth(1).click()
    app.until("w.selection")
    app.press("Save")
    app.root.locator(".tv-drawer:visible select").select_option(value="Selected trees (Newick)")
    with app.page.expect_download() as download:
        app.root.locator("a[download$='selected.nwk']").click()
    saved = download.value.path().read_text()
    assert re.findall(r"gene(\d+)", saved) == list(map(str, SECOND))
    genes = tv.read_forest(saved)
    assert (len(genes), len(genes.tips)) == (13, 37)


def test_keys_pairs_gene_trees_and_a_reload(app, tmp_path):
    open_study(app, tmp_path)
    opened = app.root.locator(".tv-branch[aria-pressed=true]")
    app.root.locator(".tv-branch").first.focus()
    for key in ("ArrowDown", "ArrowUp", "Enter"):
        app.page.keyboard.press(key)
    app.wait_for_board("view.world.count === 40")
    app.settle()
    app.press("Add a branch")
    app.root.locator(".tv-offered").first.click()
    app.until("isinstance(w.points, tv.T4Points)")
    app.settle()
    app.until_kept()
    app.reload()
    expect(opened).to_have_count(2)
    app.settle()
    app.root.locator(".tv-branch").first.click()
    expect(opened).to_have_count(1)
    app.until("isinstance(w.points, tv.T3Points)")
    app.press("Undo")
    expect(opened).to_have_count(2)
    app.run("w.selection = [4]")
    expect(app.root.locator(".tv-forest-words")).to_contain_text("gene5")
    app.press("Consensus")
    expect(opened).to_have_count(2)


def test_tips_are_picked_by_clicks(app, tmp_path):
    open_study(app, tmp_path)
    for tip in ("Ant", "Cod", "Eel"):
        app.root.locator(".tv-leaf", has_text=tip).click()
    expect(app.field("C")).to_have_value("Eel")
    app.press("Read trees")
    app.until("list(w.points.taxa) == ['Ant', 'Cod', 'Eel'] and len(w.points) == 40")


def test_hundreds_of_tips_scroll_and_fit_every_width(either, tmp_path):
    open_study(either, tmp_path, n_more_tips=200)
    either.root.locator(".tv-branch").first.click()
    either.wait_for_board("view.world.count === 40")
    either.field("Search tips").fill("species 199")
    expect(either.root.locator(".tv-found")).to_be_in_viewport()
    either.settle()
    assert faults_at_every_size(either) == []


def test_from_a_file_to_the_genes_that_flowed(app, tmp_path):
    (tmp_path / "hybrids.tre").write_text(hybrids_text())
    app.upload(tmp_path / "hybrids.tre")
    expect(app.root.locator(".tv-rank", has_text="≠")).to_have_count(1)
    app.press("Most asymmetric")
    app.says("75 against 15")
    app.settle()
    assert faults_at_every_size(app) == []
    app.press("Select the heavier leg")
    app.until("w.selection == list(range(135, 210))")
