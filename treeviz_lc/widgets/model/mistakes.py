"""Tells a user's mistake, which gets a sentence, from a bug of ours, which is shown as a failure."""

from collections.abc import Iterator
from contextlib import contextmanager

from treeviz_lc.space.checks import RowError


class MistakeError(ValueError):
    """Something that the user asked for cannot be done. Raise it only before anything has changed."""

    #: The sentence for the page, if it differs: there a row is not the number that the tree goes by.
    without_row = ""


@contextmanager
def checking_input() -> Iterator[None]:
    """Take a refusal by the library's checks or readers as the user's mistake.

    The block must hold nothing but the check, since any ValueError or OSError in it is blamed on the user.
    """
    try:
        yield
    except (ValueError, OSError) as error:
        mistake = MistakeError(str(error))
        mistake.without_row = error.cause if isinstance(error, RowError) else ""
        raise mistake from None
