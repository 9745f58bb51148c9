"""Settings as frozen dataclasses: how they are changed, compared, written into a save and read back.

A field's annotation is its rule, which msgspec checks when a value comes from a save or from the browser. The fields
of all the records share one flat table in a save, so their names must differ, and must keep their meanings.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, TypeAlias, TypeVar, get_type_hints

import msgspec
import numpy as np
from msgspec import Meta

from treeviz_lc.space.sample import Sample

_Record = TypeVar("_Record", bound=Any)

Count: TypeAlias = Annotated[int, Meta(ge=0)]
Share: TypeAlias = Annotated[float, Meta(ge=0, le=1)]
Length: TypeAlias = Annotated[float, Meta(ge=0, le=1e100)]
#: The metadata of a field that is not in the table of settings. A save holds it apart, or has no need of it.
APART = {"is_apart": True}


@dataclass(frozen=True)
class ViewSettings:
    """Some settings that a view declares for itself. Every field has a default."""

    #: Where they are kept, and so whether they are undone and saved; see `State`.
    part: ClassVar[Literal["document", "viewpoint", "activity"]]
    #: Whether they go back to their defaults when the trees or the bend change.
    is_about_trees: ClassVar[bool] = False
    #: Whether they do so when the kernel is interrupted too.
    asks_for_slow_work: ClassVar[bool] = False

    def check(self, points: Sample) -> None:
        """Raise ValueError if these settings, which come from a save, do not suit its trees."""


def are_same(first: Any, second: Any) -> bool:
    """Compare two values quickly. Samples and arrays never change, so they are the same only if they are one object."""
    if first is second:
        return True
    if isinstance(first, Sample | np.ndarray) or isinstance(second, Sample | np.ndarray):
        return False
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(are_same, first, second))
    return bool(first == second)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def changed(record: _Record, **values: Any) -> _Record:
    """Give a record with some other values, or the very same record if they change nothing. Lists become tuples."""
    frozen = {name: _frozen(value) for name, value in values.items()}
    different = {name: value for name, value in frozen.items() if not are_same(getattr(record, name), value)}
    return replace(record, **different) if different else record


@cache
def rules_of(kind: type) -> dict[str, Any]:
    """Give the annotation of each field that stands in the table of settings."""
    annotations = get_type_hints(kind, include_extras=True)
    return {field.name: annotations[field.name] for field in fields(kind) if field.metadata != APART}


def as_table(record: Any) -> dict[str, Any]:
    """Give a record's settings as plain JSON."""
    kind: type = type(record)
    return {name: msgspec.to_builtins(getattr(record, name)) for name in rules_of(kind)}


def values_for(kind: type, table: Mapping[str, Any]) -> dict[str, Any]:
    """Take from a table the settings of one kind of record, or raise ValueError for one that breaks its rule."""
    values = {}
    for name in rules_of(kind).keys() & table.keys():
        try:
            values[name] = msgspec.convert(table[name], rules_of(kind)[name])
        except msgspec.ValidationError as error:
            raise ValueError(f"its setting {name!r} cannot be right ({error})") from None
    return values
