"""Tells a user's mistake, which gets a sentence, from a bug of ours, which is shown as a failure."""

from collections.abc import Iterator
from contextlib import contextmanager

from treeviz_lc.space.checks import RowError


class MistakeError(ValueError):
    """Something that the user asked for cannot be done. Raise it only before anything has changed."""


class _RowMistakeError(MistakeError):
    """A mistake in one row of an array. `cause` is its sentence without the row."""

    def __init__(self, error: RowError) -> None:
        super().__init__(str(error))
        self.cause = error.cause


@contextmanager
def checking_input() -> Iterator[None]:
    """Take a refusal by the library's checks or readers as the user's mistake.

    The block must hold nothing but the check, since any ValueError or OSError in it is blamed on the user.
    """
    try:
        yield
    except RowError as error:
        raise _RowMistakeError(error) from None
    except (ValueError, OSError) as error:
        raise MistakeError(str(error)) from None


@contextmanager
def naming_no_row() -> Iterator[None]:
    """Leave the row out of a mistake made on the page, where it is not the number that the tree goes by."""
    try:
        yield
    except _RowMistakeError as error:
        raise MistakeError(error.cause) from None
