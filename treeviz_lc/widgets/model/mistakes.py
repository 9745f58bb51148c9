"""Tells a user's mistake, which gets a sentence, from a bug of ours, which is shown as a failure."""

from collections.abc import Iterator
from contextlib import contextmanager

from treeviz_lc.space.checks import RowError


class MistakeError(ValueError):
    """Something that the user asked for cannot be done."""

    #: The sentence for the page, if it differs: there a row is not the number that the tree goes by.
    without_row = ""


def _in_words(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror and error.filename:
        return f"{error.filename}: {error.strerror[0].lower()}{error.strerror[1:]}"
    return error.strerror if isinstance(error, OSError) and error.strerror else str(error)


@contextmanager
def checking_input() -> Iterator[None]:
    """Take a refusal by the library's checks or readers as the user's mistake.

    The block must hold nothing but the check, since any ValueError or OSError in it is blamed on the user.
    """
    try:
        yield
    except (ValueError, OSError) as error:
        mistake = MistakeError(_in_words(error))
        mistake.without_row = error.cause if isinstance(error, RowError) else ""
        raise mistake from None
