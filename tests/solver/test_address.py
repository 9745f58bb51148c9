"""The trees in a page's address, as the page and Python each read them."""

import html
from urllib.parse import quote

import numpy as np
import pytest

import treeviz_lc as tv
from tests.solver.samples import as_job, awkward, in_node, needs_node, places_of
from treeviz_lc.io.address import read_address

pytestmark = needs_node
READ = """(fragment) => {
    try {
        return modules["host/address"].readAddress(fragment);
    } catch (error) {
        return { [error.name]: error.message };
    }
}"""
BROKEN = {
    "0,1,1": "tree 0 has 3 numbers",
    "0,1,1,1;0,1,x,1": "tree 1 has",
    "0,1,-1,1": "tree 0 has",
    "0,1,,1": "tree 0 has",
    "0,1,NaN,Infinity": "tree 0 has",
    "0,1,0x10,1": "tree 0 has",
    "0,1,1e999,1": "",
    "0,2,1,1": "",
    "0,0,1,1": "",
    "0,10,1,1": "",
    "0.5,1,1,1": "",
    "<img src=x onerror=alert(1)>": "tree 0 has",
    "%E0%A4%A": "tree 0 has",
    "0,1,1,1&weights=1,2": "weight",
    "0,1,1,1;" * 201: "201 trees",
    "0,1,1," + "1" * 29_000 + "x": "tree 0 has",
    "0,1,1," + "1" * 40_000: "too long",
}


def test_what_the_page_writes_reads_back_exactly_on_both_sides(tmp_path):
    samples = [awkward(seed) for seed in range(30)]
    write = """({ trees, weights }) =>
        modules["host/address"].writeAddress(trees.map((tree, row) => ({ ...tree, weight: weights[row] })), "hull")"""
    fragments = in_node("host/address", write, list(map(as_job, samples)), tmp_path)
    in_page = in_node("host/address", READ, fragments, tmp_path)
    for points, fragment, read in zip(samples, fragments, in_page, strict=True):
        again, view = read_address(f"https://example.org/page.html{fragment}")
        bare = tv.T4Points(points.axes, points.lengths)
        assert tv.T4Points(again.axes, again.lengths) == places_of(read["trees"]) == bare
        assert view == read["view"] == "hull"
        if points.weights is not None and len(points) > 1:
            np.testing.assert_array_equal(again.weights, points.weights)
            assert [tree["weight"] for tree in read["trees"]] == points.weights.tolist()


def test_addresses_as_they_get_passed_on(tmp_path):
    expected = tv.T4Points([[0, 1], [2, 3]], [[1.5, 2], [1, 0.5]])
    fragments = ["#trees=0%2C1%2C1.5%2C2%3B2%2C3%2C1%2C0.5", "#a=b&trees=1,0,2,1.5;2,3,1e+0,.5;&more=1"]
    for fragment, read in zip(fragments, in_node("host/address", READ, fragments, tmp_path), strict=True):
        assert read_address(f" page.html{fragment}\n")[0] == places_of(read["trees"]) == expected


def test_what_mail_does_to_an_address_loses_nothing(tmp_path):
    address = "https://example.org/page.html#trees=0,1,1.5,2;2,3,1,0.5&weights=1,3&view=hull"
    fragment = address.partition("#")[2]
    forms = [html.escape(address), html.escape(html.escape(address)), f"<{address[:50]}\r\n{address[50:]}>"]
    forms += [f"page.html#{quote(fragment, safe='')}", f"page.html#{quote(quote(html.escape(fragment)))}"]
    forms += [quote(address, safe="")]
    for form, read in zip(forms, in_node("host/address", READ, forms, tmp_path), strict=True):
        points, view = read_address(form)
        assert points.lengths.tolist() == places_of(read["trees"]).lengths.tolist() == [[1.5, 2], [1, 0.5]]
        assert points.weights.tolist() == [tree["weight"] for tree in read["trees"]] == [1, 3]
        assert view == read["view"] == "hull"


def test_a_broken_address_is_refused_on_both_sides(tmp_path):
    fragments = [f"#trees={text}" for text in BROKEN]
    in_page = in_node("host/address", READ, fragments, tmp_path)
    for fragment, words, read in zip(fragments, BROKEN.values(), in_page, strict=True):
        assert words in read["RangeError"], fragment[:40]
        assert "<" not in read["RangeError"]
        with pytest.raises(ValueError, match=f"address.*{words}"):
            tv.explore(fragment)


def test_the_explorer_opens_an_address(explore):
    w = explore("file:///course/page.html#trees=0,1,1.5,2;2,3,1,0.5&view=hull")
    assert (w.points, w.view) == (tv.T4Points([[0, 1], [2, 3]], [[1.5, 2], [1, 0.5]]), "hull")
    assert len(explore("page.html#trees=").points) == 0
