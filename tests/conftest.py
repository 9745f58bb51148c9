import pytest

import treeviz_lc as tv
from tests.widgets.acting import attach_page


@pytest.fixture
def explore():
    """`tv.explore`, with each explorer checked for background errors and closed afterwards."""
    opened = []

    def open_one(*arguments, **options):
        opened.append(attach_page(tv.explore(*arguments, **options)))
        opened[-1].wait(300)
        return opened[-1]

    yield open_one
    for explorer in opened:
        try:
            explorer.wait(300)
        finally:
            explorer.close()
