import pytest

from tests.support import coloured_share
from treeviz_lc.cli import main
from treeviz_lc.study import simulation

SMALL = ["study", "--cases", "2,4", "--sizes", "30", "--replicates", "2"]


def run(folder, *extra):
    assert main([*SMALL, "--output", str(folder), *extra]) == 0
    return (folder / "ise.csv").read_text()


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return run(tmp_path_factory.mktemp("study"), "--jobs", "1")


def test_the_default_plan_is_the_papers():
    assert len(simulation.plan(0, simulation.CASES, None, 10)) == 10 * (4 * 5 + 2 * 6)


@pytest.mark.parametrize("extra", [["--jobs", "2"], ["--dask", "local", "--jobs", "2"]], ids=["processes", "dask"])
def test_results_do_not_depend_on_the_workers(tmp_path, serial, extra):
    assert run(tmp_path, *extra) == serial
    assert coloured_share(tmp_path / "ise.png") > 0


def test_an_interrupted_study_resumes(tmp_path, serial, monkeypatch):
    real, done = simulation.run_task, []

    def interrupted_once(task):
        done.append(task)
        if len(done) == 3:
            raise KeyboardInterrupt
        return real(task)

    monkeypatch.setattr(simulation, "run_task", interrupted_once)
    assert main([*SMALL, "--output", str(tmp_path), "--jobs", "1"]) == 130
    assert len((tmp_path / "ise.csv").read_text().splitlines()) == 3
    assert run(tmp_path, "--jobs", "1") == serial
    assert len(done) == 5


def test_a_study_of_the_first_release_keeps_its_rows(tmp_path, serial, capsys):
    old = ["seed,case,n,replicate,ise_mle,ise_kde", "0,2,30,0,0.5,0.25", "7,1,100,0,0.125,0.75"]
    (tmp_path / "ise.csv").write_text("\n".join(old) + "\n")
    first = run(tmp_path, "--jobs", "1", "--cases", "2")
    header, resumed, _, outside_the_plan = first.splitlines()
    assert header == old[0] + ",ise_cv_kde,ise_smoothed"
    assert resumed.split(",") == old[1].split(",") + serial.splitlines()[1].split(",")[6:]
    assert outside_the_plan == old[2] + ",,"
    assert capsys.readouterr().out.splitlines()[1].endswith("   KDE")  # the lower of the paper's two
    assert run(tmp_path, "--jobs", "1", "--cases", "2") == first


def test_someone_elses_file_is_left_alone(tmp_path, capsys):
    (tmp_path / "ise.csv").write_text("my,notes\n")
    assert main([*SMALL, "--output", str(tmp_path)]) == 1
    assert "line 1" in capsys.readouterr().err
    assert (tmp_path / "ise.csv").read_text() == "my,notes\n"
