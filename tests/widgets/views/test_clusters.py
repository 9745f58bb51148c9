"""The clustering on the screen is the one that is saved and exported, and no worse than a fresh run's."""

import contextlib
import re

import numpy as np
import pytest

import treeviz_lc as tv
from tests.widgets.acting import control, frame_of, page_of, places, save_of, scene, send, sentence, state_of
from tests.widgets.showing import sent_clusters, steps_of_page

pytestmark = pytest.mark.slow


def clump(axes, centre, size, seed):
    return tv.T4Points([axes] * size, np.random.default_rng(seed).normal(centre, 0.12, (size, 2)))


def test_clusters_built_by_clicks_are_saved_and_exported(explore, tmp_path):
    w = explore(tv.paper_mixture().sample(80, random_state=0), n_clusters=3)
    for tree in clump([0, 1], 3.0, 10, seed=0):
        send(w, "add", places=places(tree))
        w.wait()
    with contextlib.closing(tv.load(save_of(w))) as again:
        assert sentence(again) == sentence(w)
        np.testing.assert_array_equal(sent_clusters(again), sent_clusters(w))
    w.export(tmp_path / "page.html")
    assert steps_of_page(tmp_path / "page.html")[0][-1]["caption"]["text"] == sentence(w)


def test_a_pause_and_the_answer_of_choose_k_are_saved(explore):
    w = explore(tv.concatenate([clump([0, 1], 1.0, 15, seed=0), clump([7, 9], 2.0, 15, seed=1)]), n_clusters=1)
    for label in ("Choose K", "Restart", "M-step", "E-step", "M-step"):
        control(w, label).click()
    assert re.match(r"K = 2 beats.*M-step 2", sentence(w))
    with contextlib.closing(tv.load(save_of(w))) as again:
        assert sentence(again) == sentence(w)
        assert control(again, "Play") and control(again, "E-step")


@pytest.mark.parametrize("seed", range(4))
def test_a_dragged_tree_changes_cluster_and_the_colours_stay(explore, seed):
    w = explore(tv.concatenate([clump([0, 1], 0.8, 6, seed), clump([0, 1], 2.4, 6, seed + 10)]), view="clusters")
    before = sent_clusters(w)
    assert len(set(before[:6])) == len(set(before[6:])) == 1 != len(set(before))
    for length in np.linspace(1.0, 2.05, 8):
        send(w, "move", rows=[0], places=places(tv.T4Points([[0, 1]], [[length, length]])), isDragging=True)
        w.wait()
    assert sent_clusters(w)[0] == before[6]
    send(w, "release")
    assert "EM converged" in sentence(w)
    np.testing.assert_array_equal(sent_clusters(w), [before[6], *before[1:]])
    fresh = tv.LogConcaveMixture(2, random_state=0).fit(w.points)
    assert w.mixture.score(w.points) >= fresh.score(w.points) - 1e-9


def test_in_a_drag_the_mixture_covers_every_tree(explore):
    """Only some clusters are refitted at each move."""
    from treeviz_lc.widgets.views.clusters.em_run import stage_in

    clumps = [clump([0, 1], 1.0, 10, seed=0), clump([0, 1], 2.4, 10, seed=1), clump([7, 9], 2.0, 10, seed=2)]
    w = explore(tv.concatenate(clumps), view="clusters", n_clusters=3)
    w.wait()
    for length in np.linspace(0.3, 3.4, 9):
        send(w, "move", rows=[0], places=places(tv.T4Points([[0, 1]], [[length, length]])), isDragging=True)
        w.wait()
        stage = stage_in(frame_of(w))[1]
        assert np.isfinite(stage.log_density(state_of(w).points)).all()


@pytest.mark.filterwarnings("ignore::treeviz_lc.ConvergenceWarning")
def test_no_edit_leaves_a_worse_end_than_a_fresh_run(explore):
    """One cluster is taken away tree by tree, and another is built elsewhere, which EM cannot walk to."""
    w = explore(tv.concatenate([clump([0, 1], 1.0, 10, seed=0), clump([0, 1], 1.6, 10, seed=1)]), view="clusters")
    fresh_won = 0
    for row, tree in enumerate(clump([7, 9], 2.0, 10, seed=2)):
        send(w, "move", rows=[2 * row], places=places(tree), isDragging=False)
        fresh_won += "A fresh start did better" in sentence(w)
        if "held back" not in sentence(w):
            fresh = tv.LogConcaveMixture(2, random_state=0).fit(w.points)
            assert w.mixture.score(w.points) >= fresh.score(w.points) - 1e-9
    assert fresh_won


def test_the_note_goes_once_em_has_been_played(explore):
    w = explore(example="streaks")
    assert "Press Play" in scene(w)["caption"]["hint"]
    control(w, "Play").click()
    assert "EM converged" in sentence(w)
    assert "Press Play" not in scene(w)["caption"]["hint"]


def test_choose_k_finds_both_clusters_on_t3(explore):
    w = explore(example="clusters-t3", n_clusters=1)
    control(w, "Choose K").click()
    assert control(w, "K").value == 2
    assert "best" not in page_of(w)._charts["scores"]._title.value
