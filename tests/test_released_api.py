"""What release 0.1.0 offered, written out. Additions pass; a removal, a rename, a reordering or a new default fails.

Never edit a line here to make a test pass: somebody's script depends on it.
"""

import inspect
import warnings
from contextlib import closing
from pathlib import Path

import pytest

import treeviz_lc as tv
from treeviz_lc.cli.arguments import parse

COLUMNS = "taxa=None, weights=None, labels=None, names=None, numbers=None"
CALLABLES = {
    "T4Points": f"axes, lengths, *, {COLUMNS}",
    "T3Points": f"legs, lengths, *, n_legs=3, {COLUMNS}",
    "distance": "points, others=None",
    "geodesic": "start, end",
    "frechet_mean": "points, sample_weight=None",
    "convex_hull": "points",
    "concave_hull": "points, heights",
    "existence": "points, sample_weight=None",
    "skeletons": "points, heights=None, origin='exact', *, tol=1e-10",
    "LogConcaveDensity": "*, bend=False, tol=5e-5, max_iter=20_000, warm_start=False",
    "LogConcaveMixture": (
        "n_components=2, *, bend=False, n_init=1, tol=1e-4, max_iter=300, n_jobs=None, warm_start=False, "
        "random_state=None"
    ),
    "KMeans": "n_clusters=2, *, n_init=10, max_iter=300, random_state=None",
    "KernelDensity": "*, quantile=0.2, bandwidth=None",
    "accuracy": "truth, found",
    "paper_case": "number",
    "paper_mixture": "",
    "integrated_squared_error": "estimate, truth",
    "NormalLike": "centre, *, sigma=1.0",
    "BrownianMotion": "start, *, time=1.0",
    "Coalescent": "species_tree",
    "read_trees": "source, taxa=None, outgroup=None, *, burnin=0, thin=1, encoding=None, progress=None",
    "read_points": "source, *, encoding=None, decimal=None, n_legs=None",
    "write_points": "points, path",
    "explore": (
        "points=None, *, example=None, view=None, layers=None, heights=None, truth=None, bend=None, "
        "n_clusters=None, seed=0"
    ),
    "load": "source",
}
ERRORS = {"NoMLEError": ValueError, "ConvergenceWarning": UserWarning, "ReadWarning": UserWarning}

#: `fit` and `score` share their second place with scikit-learn's y, so a signature cannot say that it takes weights.
#: `test_the_second_argument_is_the_weights` pins that by calling them.
WEIGHTED = "points, *, sample_weight=None"
POINTS = {"to_newick": "", "to_dataframe": "", "__len__": "", "__iter__": ""}
DENSITY = {"pdf": "points", "score_samples": "points", "score": WEIGHTED}
SAMPLER = {"sample": "n_samples=1, *, random_state=None"}
ESTIMATOR = {"fit": WEIGHTED, "get_params": "deep=True", "set_params": "**params"}
STEPS = {"fit_steps": "points, sample_weight=None"}
METHODS = {
    "T4Points": POINTS,
    "T3Points": POINTS,
    "Geodesic": {"__call__": "t"},
    "ConvexHull": {"contains": "points"},
    "Tent": {"__call__": "points", "integral": ""},
    "SkeletonStep": {"lower": "points", "contains": "points, heights=None", "outlines": ""},
    "Crossings": {"__len__": ""},
    "LogConcaveDensity": {
        **ESTIMATOR, **STEPS, **DENSITY, **SAMPLER, "region": "mass=0.95", "least_likely": "points, n=5",
    },
    "Region": {"contains": "points"},
    "LogConcaveMixture": {
        **ESTIMATOR, **STEPS, **DENSITY, **SAMPLER, "predict": "points", "predict_proba": "points",
        "cross_val_score": "points, sample_weight=None, *, n_folds=5",
    },
    "KMeans": ESTIMATOR | {"predict": "points", "score": "points"},
    "KernelDensity": ESTIMATOR | DENSITY,
    "NormalLike": DENSITY | SAMPLER,
    "BrownianMotion": DENSITY | SAMPLER,
    "Coalescent": DENSITY | SAMPLER,
    "paper_case": DENSITY | SAMPLER,
    "paper_mixture": DENSITY | SAMPLER,
    "Explorer": {"wait": "timeout=None", "panel": "name", "save": "path", "export": "path, *, panel=None", "close": ""},
}  # fmt: skip
ATTRIBUTES = {
    "T4Points": "axes lengths taxa weights labels names numbers",
    "T3Points": "legs lengths n_legs taxa weights labels names numbers",
    "Geodesic": "length is_cone_path",
    "ConvexHull": "area contains_origin",
    "Tent": "origin_height",
    "Existence": "status reason cases whiskers",
    "SkeletonStep": "index points heights born makers origin_range crossings converged area upper",
    "Crossings": "axes lengths heights pairs kept",
    "LogConcaveDensity": "tent_ topology_probabilities_ topology_frequencies_ mode_ n_iter_ converged_",
    "Region": "level mass area",
    "LogConcaveMixture": "weights_ components_ log_likelihoods_ held_ n_iter_ converged_",
    "KMeans": "labels_ cluster_centers_ inertia_ n_iter_",
    "KernelDensity": "bandwidths_",
    "paper_mixture": "components",
    "Explorer": "points heights view density mixture",
}

#: For each command: its shortest use, and then each option with an example, what that gives, and its default.
READING = [
    ("--taxa a,b,c", ["a", "b", "c"], []),
    ("--outgroup x", "x", ""),
    ("--burnin 0.25", 0.25, 0),
    ("--thin 3", 3, 1),
    ("--encoding mac-roman", "mac-roman", None),
    ("--decimal ,", ",", None),
]
COMMANDS = {
    "": [("--app", True, False), ("--no-browser", True, False), ("--port 8900", 8900, None), *READING],
    "fit trees.nex": [
        ("--json", True, False),
        ("--clusters 3", 3, None),
        ("--bend", True, False),
        ("--seed 4", 4, 0),
        ("--output out.csv", Path("out.csv"), None),
        ("--plot fit.png", Path("fit.png"), None),
        *READING,
    ],
    "study": [
        ("--output results", Path("results"), Path("study")),
        ("--cases 1,6", [1, 6], None),
        ("--sizes 20,50", [20, 50], None),
        ("--replicates 2", 2, 10),
        ("--seed 4", 4, 0),
        ("--jobs 2", 2, None),
        ("--dask local", "local", None),
    ],
}
POSITIONALS = [
    ("", "file", None),
    ("trees.nex", "file", Path("trees.nex")),
    ("fit trees.nex", "file", Path("trees.nex")),
    ("lessons", "folder", Path("treeviz-lessons")),
    ("lessons here", "folder", Path("here")),
]

EXAMPLES = (
    "cloud", "empty", "empty-t3", "sticky-mean", "triangle", "growing", "book", "surrounded", "short-lp", "not-unique",
    "no-mle", "clusters", "clusters-t3", "case1", "case2", "case3", "case4", "case5", "case6",
)  # fmt: skip
VIEWS = {
    "book": ("density", "hull", "lifted", "geodesic", "clusters", "compare"),
    "empty-t3": ("density", "clusters", "compare"),
}
LAYERS = ("mean", "regions", "creases", "existence", "truth")
PANELS = (
    "map", "flat", "atlas", "tree", "table", "kde", "growth", "section", "origin", "tent",
    "profile", "triangle", "likelihood", "weights", "errors", "legs", "line", "densities",
)  # fmt: skip


def signature_of(text):
    return inspect.signature(eval(f"lambda {text}: None"))


def broken_promises(released, present):
    """List the ways in which a call that suited one signature could fail, or mean something else, under another."""
    places, broken = list(present.parameters), []
    for place, (name, old) in enumerate(released.parameters.items()):
        new = present.parameters.get(name)
        if new is None:
            broken.append(f"{name} is gone")
        elif old.kind is old.POSITIONAL_OR_KEYWORD and (new.kind, places.index(name)) != (old.kind, place):
            broken.append(f"{name} has moved")
        elif new.kind is new.POSITIONAL_ONLY:
            broken.append(f"{name} is no longer a keyword")
        elif old.default is not old.empty and (type(new.default), new.default) != (type(old.default), old.default):
            broken.append(f"{name} has another default")
    for name, new in present.parameters.items():
        is_optional = new.default is not new.empty or new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD)
        if name not in released.parameters and not is_optional:
            broken.append(f"{name} is newly required")
    return broken


@pytest.mark.parametrize(
    ("present", "is_broken"),
    [
        ("a, b=1, *, c=2", False),
        ("a, b=1, extra=0, *, more=0, c=2", False),
        ("a, *, c=2", True),
        ("first, b=1, *, c=2", True),
        ("a, extra=0, b=1, *, c=2", True),
        ("a, *, b=1, c=2", True),
        ("a, /, b=1, *, c=2", True),
        ("a, b=1, *, c=3", True),
        ("a, b, *, c=2", True),
        ("a, b=1, *, c=2, extra", True),
    ],
)
def test_the_comparison_tells_additions_from_breaks(present, is_broken):
    assert bool(broken_promises(signature_of("a, b=1, *, c=2"), signature_of(present))) == is_broken


@pytest.fixture(scope="module")
def instances():
    """One of each kind, obtained as a user would."""
    t4, t3 = tv.paper_case(3).sample(8, random_state=0), tv.paper_case(1).sample(30, random_state=0)
    density, step = tv.LogConcaveDensity().fit(t3), list(tv.skeletons(t4))[1]
    with closing(tv.explore(example="book")) as explorer:
        yield {
            "T4Points": t4,
            "T3Points": t3,
            "Geodesic": tv.geodesic(t4[0], t4[1]),
            "ConvexHull": tv.convex_hull(t4),
            "Tent": tv.concave_hull(t4, range(8)),
            "Existence": tv.existence(t4),
            "SkeletonStep": step,
            "Crossings": step.crossings,
            "LogConcaveDensity": density,
            "Region": density.region(),
            "LogConcaveMixture": tv.LogConcaveMixture(1).fit(t3),
            "KMeans": tv.KMeans(random_state=0).fit(t3),
            "KernelDensity": tv.KernelDensity().fit(t3),
            "NormalLike": tv.NormalLike(t3[0]),
            "BrownianMotion": tv.BrownianMotion(t3[0]),
            "Coalescent": tv.Coalescent(t3[0]),
            "paper_case": tv.paper_case(2),
            "paper_mixture": tv.paper_mixture(),
            "Explorer": explorer,
        }


@pytest.mark.parametrize("name", CALLABLES)
def test_functions_and_classes(name):
    assert name in tv.__all__
    assert broken_promises(signature_of(CALLABLES[name]), inspect.signature(getattr(tv, name))) == []


@pytest.mark.parametrize("name", ERRORS)
def test_errors_and_warnings(name):
    assert name in tv.__all__
    assert issubclass(getattr(tv, name), ERRORS[name])


@pytest.mark.parametrize(("owner", "name"), [(owner, name) for owner in METHODS for name in METHODS[owner]])
def test_methods(instances, owner, name):
    present = inspect.signature(getattr(instances[owner], name))
    assert broken_promises(signature_of(METHODS[owner][name]), present) == []


@pytest.mark.parametrize("owner", ATTRIBUTES)
def test_attributes(instances, owner):
    assert [name for name in ATTRIBUTES[owner].split() if not hasattr(instances[owner], name)] == []


@pytest.mark.parametrize(
    ("owner", "name"), [(owner, name) for owner in METHODS for name, text in METHODS[owner].items() if text == WEIGHTED]
)
def test_the_second_argument_is_the_weights(instances, owner, name):
    model = instances[owner]
    if name == "fit":
        model = type(model)(**model.get_params())
    points = model.sample(30, random_state=0) if owner.startswith("paper") else instances["T3Points"]
    weights = [1, 5, 20] * 10

    def outcome(*second, **keywords):
        result = getattr(model, name)(points, *second, **keywords)
        return result.score(points) if name == "fit" else result

    with warnings.catch_warnings(action="ignore", category=UserWarning):
        assert outcome(weights) == outcome(sample_weight=weights) != outcome()


@pytest.mark.parametrize(("command", "use", "value", "default"), [(c, *row) for c in COMMANDS for row in COMMANDS[c]])
def test_flags(command, use, value, default):
    name = use.split()[0].removeprefix("--").replace("-", "_")
    assert getattr(parse(command.split()), name) == default
    assert getattr(parse([*command.split(), *use.split()]), name) == value


@pytest.mark.parametrize(("line", "name", "value"), POSITIONALS)
def test_positional_arguments(line, name, value):
    assert getattr(parse(line.split()), name) == value


def test_the_version_flag():
    with pytest.raises(SystemExit) as stop:
        parse(["--version"])
    assert stop.value.code == 0


@pytest.mark.parametrize("example", EXAMPLES)
def test_examples(example):
    with closing(tv.explore(example=example)) as explorer:
        assert (len(explorer.points) == 0) == example.startswith("empty")


@pytest.mark.parametrize("example", VIEWS)
def test_views(example):
    with closing(tv.explore(example=example)) as explorer:
        for view in VIEWS[example]:
            explorer.view = view
            assert explorer.view == view


def test_layers(tmp_path):
    with closing(tv.explore(example="book", layers=LAYERS)) as explorer:
        explorer.save(tmp_path / "saved.json")
    saved = (tmp_path / "saved.json").read_text(encoding="utf-8")
    assert [layer for layer in LAYERS if f'"{layer}"' not in saved] == []


def test_panels():
    with closing(tv.explore(example="book")) as explorer:
        assert len({id(explorer.panel(name)) for name in PANELS}) == len(PANELS)
