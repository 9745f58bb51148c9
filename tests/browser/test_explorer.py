"""The explorer in real JupyterLab, worked with the mouse."""

import json

import pytest

import treeviz_lc as tv
from tests.browser.driver import Server, Session
from tests.support import REFERENCE_DATA, needs_reference_data

pytestmark = pytest.mark.browser

FRESH = "abs(w.density.score(w.points) - tv.LogConcaveDensity(bend=w._state.bends).fit(w.points).score(w.points))"


def density_paths(lab, panel):
    """The outlines of the filled shapes that are not dots: what the fit draws."""
    script = "all => all.filter(p => !/255, 255, 255|, 0\\)/.test(p.style.fill)).map(p => p.getAttribute('d'))"
    return lab.panel(panel).locator("path.line").evaluate_all(script)


def test_click_drag_erase_and_undo(lab):
    lab.run("w._state.show_strip([0, 1, 2, 3])")
    lab.settle()
    start, end = (lab.pixel_of("flat", f"tv.T4Points([{axes}], [[2.6, 2.6]])") for axes in ([0, 1], [1, 2]))
    pictures, shapes = [lab.picture("flat")], [density_paths(lab, "flat")]

    def shows_a_change():
        lab.settle()
        pictures.append(lab.picture("flat"))
        shapes.append(density_paths(lab, "flat"))
        return pictures[-1] != pictures[-2] and shapes[-1] != shapes[-2]

    lab.click("flat", *start)
    assert shows_a_change()
    assert lab.value("[len(w.points), w.points.axes[-1].tolist()]") == [61, [0, 1]]
    assert lab.value("w.points.lengths[-1].tolist()") == pytest.approx([2.6, 2.6], abs=0.05)
    lab.drag("flat", start, end)
    assert shows_a_change()
    assert lab.value("[len(w.points), w.points.axes[-1].tolist()]") == [61, [1, 2]]
    lab.press("Erase")
    lab.click("flat", *end)
    assert shows_a_change()
    assert lab.value("len(w.points)") == 60
    lab.press("Undo")
    assert shows_a_change()
    assert lab.value("[len(w.points), w.points.axes[-1].tolist()]") == [61, [1, 2]]


def test_a_burst_of_edits_ends_on_the_last_fit(lab):
    lab.press("Clear")
    for click in range(50):
        lab.click("flat", 20 + 27 * (click % 10), 185 + 22 * (click // 10))
    lab.until("len(w.points) == 50")
    lab.says("converged")
    lab.settle()
    assert lab.value(FRESH) < 1e-4
    lab.says(f"n = 50 · log-likelihood {lab.value('w.density.score(w.points)'):.3f}".replace(" -", " −"))


def test_the_map_and_the_atlas(lab):
    lab.click("map", *lab.pixel_of("map", "tv.T4Points([[3, 4]], [[1, 3]])"))
    lab.until("len(w.points) == 61")
    assert lab.value("w.points.axes[-1].tolist()") == [3, 4]
    lab.click("atlas", 880, 70)
    lab.until("14 in w._state.flat_cells")


def test_every_view_fits_the_page(lab):
    for view in ("Hull", "Lifted", "Geodesic", "Clusters", "Compare", "Density"):
        lab.press(view)
        lab.settle()
        assert lab.root.evaluate("e => e.scrollWidth <= e.clientWidth && e.offsetWidth <= e.parentElement.clientWidth")


def test_the_hull_steps_and_plays(lab):
    lab.field("Example").select_option("Hull: several iterations")
    lab.says("is the sample")
    seen = set()
    for stage in range(1, 5):
        lab.press("Stage")
        lab.says(f"Iteration 1, stage {stage} of 4")
        lab.settle()
        seen.add(lab.picture("flat"))
    assert len(seen) == 4
    lab.press("Iteration")
    lab.says("Iteration 2, stage 4")
    lab.press("Play")
    lab.says("this is the convex hull")
    lab.press("Lifted")
    lab.settle()
    before = lab.picture("tent")
    lab.drag("tent", (100, 150), (170, 130))
    lab.settle()
    assert lab.picture("tent") != before


def test_the_geodesic_tool(lab):
    lab.show("triangle")
    lab.press("Pick anew")
    for row, words in ((0, "only through the origin"), (2, "a cone path"), (1, "CAT(0)")):
        lab.click("flat", *lab.pixel_of("flat", f"w.points[{row}]"))
        lab.says(words)


def test_em_steps_plays_and_follows_a_drag(lab):
    lab.show("clusters")
    lab.press("Restart")
    lab.says("Start:")
    for step in ("M-step", "E-step"):
        lab.press(step)
        lab.says(f"{step} 1:")
    lab.run("before = w.mixture.predict(w.points); old = w.points")
    start = lab.pixel_of("flat", "w.points[w.points.labels == 0]")
    lab.press("Play")
    lab.until("w._state.playing")
    lab.drag("flat", start, (start[0] + 30, start[1] + 30))
    lab.says("EM converged")
    lab.settle()
    assert lab.value("[len(w.points), w.points == old]") == [200, False]
    assert lab.value("(w.mixture.predict(w.points) == before).mean()") > 0.9
    lab.says("Accuracy")


def test_t3(lab):
    lab.field("Example").select_option("Empty T3")
    lab.says("click on a leg")
    lab.settle()
    places = [lab.pixel_of("legs", f"tv.T3Points([{leg}], [{length}])") for leg, length in ((0, 2), (1, 1), (2, 2.5))]
    for place in places[:2]:
        lab.click("legs", *place)
    lab.until("len(w.points) == 2")
    lab.drag("legs", places[1], places[2])
    lab.until("w.points.legs.tolist() == [0, 2]")
    lab.press("Erase")
    lab.click("line", *lab.pixel_of("line", "w.points[0]"))
    lab.says("at least 2")
    lab.field("Example").select_option("Case 6: coalescent (T3)")
    lab.says("n = 200")
    lab.settle()
    bent = lab.value("w.density.score(w.points)")
    lab.field("Bend").click()
    lab.until("not w.density.bend")
    assert lab.value("w.density.score(w.points)") <= bent
    lab.field("Draw n").select_option("1,000")
    lab.until("[n for n, _ in w._engine.results.errors.get(False, ())] == [200, 1000]")


def test_upload_pick_edit_save_and_load(lab, tmp_path):
    hostile = '"><img src=x onerror=console.error(1)>'
    drawn = tv.paper_case(4).sample(30, random_state=0)
    named = tv.T4Points(drawn.axes, drawn.lengths, taxa=["Homo_sapiens", "Pan", "Gorilla", hostile])
    text = "".join(f"({tree[:-1]}:1,Macaca:1);\n" for tree in named.to_newick()) + "((Pan:1,Gorilla:1):1,Macaca:1);"
    (tmp_path / "genes.tre").write_text(text)

    def upload(path):
        lab.press("Open")
        with lab.page.expect_file_chooser() as chooser:
            lab.root.locator(".widget-upload").click()
        chooser.value.set_files(path)

    upload(tmp_path / "genes.tre")
    for label, name in zip([*"ABCD", "Outgroup"], [*named.taxa, "Macaca"], strict=True):
        lab.field(label).fill(name)
    lab.until("w._page.opener._outgroup.value == 'Macaca'")
    assert hostile in lab.root.locator("datalist option").evaluate_all("all => all.map(option => option.value)")
    lab.press("Read trees")
    lab.says("Using 30 of the 31 trees")
    assert lab.value("w.points.lengths.tolist()") == drawn.lengths.tolist()
    lab.settle()
    lab.click("flat", 30, 290)
    lab.until("len(w.points) == 31")
    lab.press("Zoom +")
    lab.press("Save")
    lab.settle()
    with lab.page.expect_download() as download:
        lab.root.get_by_text("Download", exact=True).click()
    download.value.save_as(tmp_path / download.value.suggested_filename)
    saved = json.loads((tmp_path / "exploration.json").read_text())
    assert saved["points"]["lengths"] == lab.value("w.points.lengths.tolist()")
    assert lab.root.locator("img").count() == 0

    lab.show("case1")
    upload(tmp_path / "exploration.json")
    lab.says("n = 31")
    assert lab.run("w.save('again.json')", "__import__('json').load(open('again.json'))") == saved


def test_running_the_cell_again_stops_the_old_explorer(browser, tmp_path):
    with Server(tmp_path) as server:
        lab = Session(browser, server)
        lab.run("old = w; old.points = tv.paper_case(3).sample(30_000, random_state=0)")
        lab.page.locator(".jp-Cell .jp-InputPlaceholder").first.click(position={"x": 5, "y": 5})
        lab.page.keyboard.press("Control+Enter")
        lab.until("w is not old and old._engine._worker.join(0)")
        assert not lab.value("old._engine.results.density is not None and old._engine.results.density.converged")
        lab.says("n = 60")
        lab.close()


@needs_reference_data
def test_a_file_on_the_command_line(browser, tmp_path):
    with Server(tmp_path, REFERENCE_DATA / "lcdtreespace/case4_200.csv") as server:
        lab = Session(browser, server)
        lab.says("n = 200 · log-likelihood −3.045 · converged")
        lab.settle()
        assert lab.panel("atlas").locator("text.label").all_text_contents().count("0%") == 15 - 6
        lab.close()
