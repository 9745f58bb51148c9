"""Between a state and a saved exploration."""

import json
from collections.abc import Collection
from typing import Any

import traitlets

from treeviz_lc.estimators.base import model_of
from treeviz_lc.estimators.model import DensityModel
from treeviz_lc.io.saves.exploration import Exploration, points_from_json, points_to_json
from treeviz_lc.io.taxa.mappings import as_mapping
from treeviz_lc.space.points import Points, to_points
from treeviz_lc.study import families
from treeviz_lc.study.known import BrownianMotion, Coalescent, NormalLike, paper_case
from treeviz_lc.widgets.model.forest_scan import ForestScan, scan_forest
from treeviz_lc.widgets.model.mistakes import MistakeError
from treeviz_lc.widgets.model.navigation import boards_in
from treeviz_lc.widgets.model.state import State

#: What wrong or missing JSON raises when it is unpacked.
_UNPACKING_ERRORS = (traitlets.TraitError, ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError)


def _describe(truth: DensityModel) -> dict[str, Any]:
    match truth:
        case families.CutExponentialModel():
            return {"family": "paper case", "number": 2}
        case families.SixOrthantsModel():
            return {"family": "paper case", "number": 4}
        case families.EvenMixtureModel():
            return {"family": "even mixture", "components": [_describe(part) for part in truth.components]}
        case families.NormalLikeModel():
            return {"family": "normal-like", "centre": points_to_json(truth.centre), "sigma": truth.sigma}
        case families.BrownianModel():
            return {"family": "Brownian motion", "centre": points_to_json(truth.centre), "time": truth.time}
        case families.CoalescentModel():
            return {"family": "coalescent", "centre": points_to_json(truth.centre)}
    raise MistakeError(f"a truth of type {type(truth).__name__} cannot be saved")


def _centre(data: dict[str, Any]) -> Points:
    return to_points(points_from_json(data["centre"]))


def _rebuild(data: dict[str, Any]) -> DensityModel:
    """Undo `_describe`, through the public constructors because they check their arguments."""
    match data["family"]:
        case "paper case":
            return model_of(paper_case(data["number"]))
        case "even mixture":
            if not data["components"]:
                raise ValueError("its true density is a mixture of nothing")
            return families.EvenMixtureModel(tuple(_rebuild(part) for part in data["components"]))
        case "normal-like":
            return model_of(NormalLike(_centre(data), sigma=data["sigma"]))
        case "Brownian motion":
            return model_of(BrownianMotion(_centre(data), time=data["time"]))
        case "coalescent":
            return model_of(Coalescent(_centre(data)))
    raise ValueError(f"there is no family of densities {data['family']!r}")


def capture(state: State) -> Exploration:
    """Take everything that a save holds."""
    now = state.snapshot()
    truth = None if now.truth is None else _describe(now.truth)
    settings = now.saved_settings() | {"truth": truth}
    if now.scan is None:
        return Exploration(now.points, now.heights, settings, now.withheld)
    settings["species_tree"] = now.scan.species_tree
    if now.scan.mapping:
        settings["mapping"] = {name: list(tips) for name, tips in now.scan.mapping.items()}
    return Exploration(now.points, now.heights, settings, now.withheld, now.scan.forest)


def _damaged(cause: object) -> MistakeError:
    return MistakeError(f"the saved exploration is damaged: {cause}")


def _check_agreement(trial: State, view_names: Collection[str]) -> None:
    """Refuse settings that are each valid, but do not suit the saved trees."""
    points = trial.points
    if trial.truth is not None and any(part.template.space != points.space for _, part in trial.truth.parts()):
        raise _damaged("its true density lies in another space than its trees")
    if any(row >= len(points) for row in (*trial.selection, *trial.picks)):
        raise _damaged("it selects a tree that it does not hold")
    if trial.selection != sorted(set(trial.selection)):
        raise _damaged("its selected rows are not in increasing order")
    if max(trial.legs) >= points.space.n_cells or trial.legs[0] == trial.legs[1]:
        raise _damaged(f"it opens the legs {trial.legs}")
    if trial.view not in view_names:
        raise _damaged(f"there is no view {trial.view!r}")
    if len(trial.tie) != len(set(trial.tie)) or len(trial.tie) == 1 or trial.board not in boards_in(trial):
        raise _damaged(f"it shows the board {trial.board!r}, which does not suit its trees")


def _scan_in(saved: Exploration, branches: list[int]) -> ForestScan | None:
    """Count the saved forest's branches again."""
    if saved.forest is None:
        return None
    if max(branches, default=0) >= 2 * len(saved.forest.tips):
        raise _damaged("the tree on show has no such branch")
    try:
        mapping = as_mapping(dict(saved.settings.get("mapping", {})) or None)
        return scan_forest(saved.forest, saved.settings.get("species_tree", ""), mapping=mapping)
    except _UNPACKING_ERRORS as error:
        raise _damaged(error) from None


def restore(state: State, saved: Exploration, view_names: Collection[str]) -> None:
    """Put a save into a state, which stays untouched if the save is damaged."""
    trial = State()
    trial.change(board="flat")  # a save of version 1 names no board
    trial.replace(saved.points, saved.heights)
    trial.change(shows_numbers=bool(saved.settings.get("source")))
    # Settings that a save lacks take their defaults, so that later releases can add more.
    known = {name: value for name, value in saved.settings.items() if name in trial.trait_names(saved=True)}
    try:
        trial.change(**known, truth=_rebuild(saved.settings["truth"]) if saved.settings.get("truth") else None)
        json.dumps(known, allow_nan=False)  # NaN passes a trait's bounds
    except _UNPACKING_ERRORS as error:
        raise _damaged(error) from None
    _check_agreement(trial, view_names)
    is_playing = trial.view == "clusters"
    settings = trial.saved_settings() | {"truth": trial.truth, "playing": is_playing, "withheld": saved.withheld}
    scan = _scan_in(saved, trial.branches)
    if scan is not None and not scan.leads_to(trial.branches, trial.taxa, trial.outgroup):
        settings["branches"] = []  # the release that saved it drew another consensus, but the taxa stand
    state.replace(saved.points, saved.heights, scan=scan, **settings)
