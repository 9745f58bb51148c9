"""Everything a user can change: the points, the settings and the selection. `State` adds the edits and undo."""

from typing import Any, NamedTuple

import numpy as np
import traitlets as t

from treeviz_lc.estimators.model import DensityModel
from treeviz_lc.io.saves.withheld import Withheld
from treeviz_lc.plotting import framing
from treeviz_lc.plotting.boards import BOARD_NAMES
from treeviz_lc.plotting.poses import PLAIN_POSE
from treeviz_lc.space.petersen import N_AXES, N_ORTHANTS, STRIPS
from treeviz_lc.space.sample import Sample
from treeviz_lc.widgets.model.forest_scan import ForestScan

LAYERS = ("mean", "regions", "creases", "existence", "truth")
#: An iteration's stages: the origin, the crossings, which of them are kept, and the new hull.
ORIGIN_STAGE, CROSSING_STAGE, KEEPING_STAGE, HULL_STAGE = range(4)
SPEEDS = (0.5, 1.0, 2.0, 4.0)
MAX_CLUSTERS = 8


class End(NamedTuple):
    """One of two points of a hull whose geodesic is tested. With no height, it lies on the hull's top."""

    tree: Sample
    height: float | None = None


class Settings(t.HasTraits):
    """Plain traitlets. Every trait tagged `saved` is part of the save format, and must keep its meaning."""

    points = t.Instance(Sample)
    framed = t.Instance(Sample, help="the trees that the boards were fitted round; an edit moves no board")
    heights = t.Instance(np.ndarray)
    withheld = t.Instance(Withheld, allow_none=True, help="what a remedy keeps out of `points`, if anything")
    truth: "t.Instance[DensityModel | None]" = t.Instance(DensityModel, allow_none=True)  # type: ignore[call-overload]
    scan = t.Instance(ForestScan, allow_none=True, help="the forest that the points are read from, if any")
    #: `revision` counts edits. `generation` counts new samples, whose fits owe nothing to the last.
    revision = t.Int(0)
    generation = t.Int(0)

    source = t.Unicode("", help="where the trees came from, if they are data").tag(saved=True)
    notes = t.List(t.Unicode(), help="warnings about the data; they stay as long as it does").tag(saved=True)
    is_locked = t.Bool(False, help="trees cannot be added or moved").tag(saved=True)
    example = t.Unicode("").tag(saved=True)
    seed = t.Int(0, min=0).tag(saved=True)
    view = t.Unicode("density").tag(saved=True)
    layers = t.List(t.Enum(LAYERS)).tag(saved=True)
    bend = t.Bool(False).tag(saved=True)
    rival = t.Enum(("paper", "cv", "smoothed"), "paper", help="what Compare puts beside the MLE").tag(saved=True)
    selection = t.List(t.Int(min=0), help="rows, in increasing order").tag(saved=True)

    branches = t.List(t.Int(min=0), maxlen=2, help="the guide tree's nodes whose branches are open").tag(saved=True)
    taxa = t.Dict(t.List(t.Unicode()), key_trait=t.Unicode(), help="each picked taxon's tips").tag(saved=True)
    outgroup = t.List(t.Unicode()).tag(saved=True)
    group_rule = t.Enum(("sample", "clade"), "sample").tag(saved=True)
    min_length = t.Float(0.0, min=0.0, max=1e100).tag(saved=True)
    min_support = t.Float(0.0, min=0.0, max=1e100).tag(saved=True)
    by_source = t.Bool(False, help="dots are coloured by their file or run").tag(saved=True)

    board = t.Enum(BOARD_NAMES, "whole").tag(saved=True)
    tent_floor = t.Enum(("flat", "pentagon", "bowtie"), "flat").tag(saved=True)
    strip = t.List(t.Int(), [0, 1, 2, 3], minlen=4, maxlen=4).tag(saved=True)
    tie = t.List(t.Int(min=0, max=N_ORTHANTS - 1), maxlen=2).tag(saved=True)
    legs = t.List(t.Int(min=0), [1, 0], minlen=2, maxlen=2).tag(saved=True)
    reach = t.Float(3.0, min=1e-120, max=1e120).tag(saved=True)
    centre = t.List(t.Float(min=-1e120, max=1e120), [0.0, 0.0], minlen=2, maxlen=2).tag(saved=True)
    radius = t.Float(0.5, min=0.0, max=1.0, help="of a tree placed on the map, as a share of the extent").tag(
        saved=True
    )
    zoom = t.Float(1.0, min=1e-9, max=1e9).tag(saved=True)
    pan = t.List(t.Float(min=-1e12, max=1e12), [0.0, 0.0], minlen=2, maxlen=2).tag(saved=True)
    azimuth = t.Float(-0.75, min=-7.0, max=7.0).tag(saved=True)
    elevation = t.Float(0.55, min=0.0, max=1.5).tag(saved=True)
    turn = t.List(t.Float(), [0.0, 0.0, 0.0, 1.0], minlen=4, maxlen=4).tag(saved=True)
    pose = t.List(t.List(t.Float()), PLAIN_POSE.tolist(), help="the whole board's ten axes").tag(saved=True)
    unfolded = t.List(t.List(t.Float()), PLAIN_POSE.tolist(), help="the same, with `focus` flat").tag(saved=True)
    focus = t.List(t.Int(min=0, max=N_ORTHANTS - 1), help="the sheets that are unfolded, if any").tag(saved=True)
    shows_numbers = t.Bool(False, help="the tables, the tiles and the status line are open").tag(saved=True)

    origin = t.Enum(("exact", "paper"), "exact").tag(saved=True)
    lift = t.Enum(("fit", "hand"), "fit").tag(saved=True)
    iteration = t.Int(0, min=0).tag(saved=True)
    stage = t.Int(HULL_STAGE, min=ORIGIN_STAGE, max=HULL_STAGE).tag(saved=True)
    beat = t.Int(0, min=0, help="which of the stage's geodesics is on show").tag(saved=True)
    speed = t.Enum(SPEEDS, 1.0).tag(saved=True)
    section = t.Int(1, min=0, max=11).tag(saved=True)
    marked = t.Int(None, allow_none=True, help="a point of the skeleton on show")
    pair_test = t.Enum(("", "picked", "found"), "", help="who chooses the pair: the user's clicks, or a search")
    pair = t.List(t.Instance(End), maxlen=2)

    picks = t.List(t.Int(min=0), maxlen=3).tag(saved=True)
    along = t.Float(0.35, min=0.0, max=1.0).tag(saved=True)

    n_clusters = t.Int(2, min=1, max=MAX_CLUSTERS).tag(saved=True)
    colouring = t.Enum(("em", "kmeans", "labels"), "em").tag(saved=True)
    em_steps = t.Int(0)
    em_restarts = t.Int(0)
    choosing = t.Tuple(help="the `edit` for which K is being chosen")

    shows_density = t.Bool(True, help="a figure about something else leaves the fit undrawn")
    visit = t.Int(0, help="counts changes of view, for work that two views publish under one finding")
    resampled = t.Tuple(help="the `edit` for which intervals were asked")
    playing = t.Bool(False)
    dragging = t.Bool(False)
    notice = t.Unicode("", help="the answer to a user's mistake; it stays until the next edit or view")
    failure = t.Unicode("", help="a bug met outside the engine; it stays until the next edit or view")

    @t.validate("strip")
    def _check_strip(self, proposal: Any) -> Any:
        strip = tuple(proposal.value)
        if strip not in STRIPS and strip[::-1] not in STRIPS:
            raise t.TraitError(f"the axes {list(strip)} do not bound three quadrants in a row")
        return proposal.value

    @t.validate("turn", "pose", "unfolded")
    def _check_directions(self, proposal: Any) -> Any:
        name = proposal.trait.name
        is_shaped = name == "turn" or [len(vector) for vector in proposal.value] == [3] * N_AXES
        if not (is_shaped and np.allclose(np.linalg.norm(proposal.value, axis=-1), 1, atol=0.05)):
            raise t.TraitError(f"the whole board's {name} is not made of unit vectors")
        return proposal.value

    @property
    def bends(self) -> bool:
        """Whether the bend is both asked for and defined."""
        return self.bend and self.points.space.can_bend

    @property
    def edit(self) -> tuple[int, bool]:
        """Changes whenever the fit must."""
        return self.revision, self.bends

    @property
    def extent(self) -> float:
        """The longest length in the first view."""
        return framing.extent_of(self.reach, self.centre)

    @property
    def selected(self) -> int | None:
        """The selected row, if there is just one."""
        return self.selection[0] if len(self.selection) == 1 else None
