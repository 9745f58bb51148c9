"""Between a state and a saved exploration."""

import json
from typing import Any

import traitlets

from treeviz_lc.estimators.base import Density
from treeviz_lc.io.saved import Exploration, points_from_json, points_to_json
from treeviz_lc.study.known import BrownianMotion, Coalescent, EvenMixture, KnownDensity, NormalLike, paper_case
from treeviz_lc.widgets.model.state import State

_NUMBERED_CASES = (2, 4)


def _describe(truth: Density) -> dict[str, Any]:
    for number in _NUMBERED_CASES:
        if type(truth) is type(paper_case(number)):
            return {"family": "paper case", "number": number}
    if isinstance(truth, EvenMixture):
        return {"family": "even mixture", "components": [_describe(part) for part in truth.components]}
    if isinstance(truth, NormalLike):
        return {"family": "normal-like", "centre": points_to_json(truth._centre), "sigma": truth._sigma}
    if isinstance(truth, BrownianMotion):
        return {"family": "Brownian motion", "centre": points_to_json(truth._centre), "time": truth._time}
    if isinstance(truth, Coalescent):
        return {"family": "coalescent", "centre": points_to_json(truth._centre)}
    raise ValueError(f"a truth of type {type(truth).__name__} cannot be saved")


def _rebuild(data: dict[str, Any]) -> KnownDensity:
    match data["family"]:
        case "paper case":
            return paper_case(data["number"])
        case "even mixture":
            return EvenMixture([_rebuild(part) for part in data["components"]])
        case "normal-like":
            return NormalLike(points_from_json(data["centre"]), sigma=data["sigma"])
        case "Brownian motion":
            return BrownianMotion(points_from_json(data["centre"]), time=data["time"])
        case "coalescent":
            return Coalescent(points_from_json(data["centre"]))
    raise ValueError(f"there is no family of densities {data['family']!r}")


def capture(state: State) -> Exploration:
    """Take everything that a save holds."""
    now = state.snapshot()
    settings = {name: getattr(now, name) for name in sorted(now.trait_names(saved=True))}
    return Exploration(now.points, now.heights, settings | {"truth": now.truth and _describe(now.truth)})


def restore(state: State, saved: Exploration) -> None:
    """Put a save into a state, which stays untouched if the save is damaged."""
    points, trial = saved.points, State()
    try:
        # Settings that a save lacks take their defaults, so that later releases can add more.
        trial.replace(points, saved.heights)
        trial.change(**{name: value for name, value in saved.settings.items() if name in trial.trait_names(saved=True)})
        truth = _rebuild(saved.settings["truth"]) if saved.settings.get("truth") else None
        if truth is not None and any(part._template._space != points._space for _, part in truth._parts()):
            raise ValueError("its true density lies in another space than its trees")
        if max([trial.selected or -1, *trial.picks]) >= len(points) or (trial.selected == 0 and not points):
            raise ValueError("it selects a tree that it does not hold")
        if not trial.is_t4 and (max(trial.legs) >= points._n_cells or trial.legs[0] == trial.legs[1]):
            raise ValueError(f"it opens the legs {trial.legs}")
        settings = {name: getattr(trial, name) for name in trial.trait_names(saved=True)}
        json.dumps(settings, allow_nan=False)
    except (traitlets.TraitError, ValueError, KeyError, TypeError, IndexError, RecursionError) as error:
        raise ValueError(f"the saved exploration is damaged: {error}") from None
    state.replace(points, saved.heights, truth=truth, playing=trial.view == "clusters", **settings)
