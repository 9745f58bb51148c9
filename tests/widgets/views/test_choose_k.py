import treeviz_lc as tv
from tests.estimators.mixture.test_cross_validation import clumps
from tests.widgets.acting import control, send, sentence, setting
from treeviz_lc.widgets.views.clusters.choose_k import score_chart


def test_the_button_chooses_as_python_does_until_the_next_edit(explore, tmp_path):
    p = clumps(30, 30, 30)
    w = explore(p, view="clusters")
    control(w, "Choose K").click()
    assert "K = 3 beats" in sentence(w)
    assert setting(w, "n_clusters") == 3
    curve, _ = score_chart(w._session.frame()).series
    assert curve.y == list(tv.LogConcaveMixture("auto", random_state=0).fit(p).scores_.values())
    w.export(tmp_path / "scores.svg", panel="scores")
    assert ">chosen<" in (tmp_path / "scores.svg").read_text(encoding="utf-8")
    send(w, "erase", rows=[0])
    assert "beats" not in sentence(w)
    assert score_chart(w._session.frame()).series == ()


def test_cancelling_leaves_k_alone(explore):
    w = explore(clumps(30, 30, 30), view="clusters")
    button = control(w, "Choose K")
    with w._session.store.lock:
        for _ in range(2):
            button.click()
    assert "beats" not in sentence(w)
    assert setting(w, "n_clusters") == 2
