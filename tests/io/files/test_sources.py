"""Trees come from lists, folders, archives and compressed files."""

import bz2
import gzip
import io
import lzma
import os
import sys
import tarfile
import zipfile

import pytest

import treeviz_lc as tv
from tests.io.trees.test_trees import FIRST, NEWICK, POINTS, SECOND, read
from treeviz_lc.io.files import archives

pytestmark = pytest.mark.filterwarnings("error")

GENES = {"locus2.treefile": FIRST, "locus10.treefile": SECOND, ".hidden": "(("}


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


def tarred(files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:xz") as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(f"./{name}")
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))
    return data.getvalue()


@pytest.fixture
def folder(tmp_path):
    for name, text in GENES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize("method", [gzip, bz2, lzma])
def test_compressed_files(method):
    data = method.compress(NEWICK.encode())
    assert read(data) == POINTS
    with pytest.raises(ValueError, match="damaged or unfinished"):
        read(data[:-12])


def test_files_of_one_tree_give_it_their_name_and_make_one_run(folder):
    listed = [folder / "locus2.treefile", folder / "locus10.treefile"]
    for source in (folder, str(folder), listed, zipped(GENES), io.BytesIO(tarred(GENES))):
        points = read(source)
        assert points == POINTS
        assert points.names.tolist() == ["locus2", "locus10"]
    assert read(folder, burnin=1) == POINTS[1]


def test_each_file_of_several_trees_is_a_run():
    points = read(zipped({"a.t": SECOND + FIRST, "b.t": NEWICK}), burnin=1)
    assert points == POINTS
    assert points.numbers.tolist() == [2, 4]
    assert [source[-3:] for source in points.sources] == ["a.t", "b.t"]


def test_other_files_are_passed_over_unless_they_were_picked(folder):
    (folder / "locus2.fasta").write_text(">w\nACGT\n")
    (folder / "locus2.iqtree").write_text(f"Tree in newick format:\n\n{FIRST}\n")
    (folder / "picture").write_bytes(bytes(range(256)))
    with pytest.warns(tv.ReadWarning, match="locus2.fasta, locus2.iqtree, picture"):
        assert read(folder) == POINTS
    with pytest.raises(ValueError, match="FASTA"):
        read([folder / "locus2.treefile", folder / "locus2.fasta"])


def test_two_files_for_one_gene_are_noted():
    with pytest.warns(tv.ReadWarning, match="repeat a gene"):
        read(zipped(GENES | {"locus2.contree": FIRST}))


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_faults_in_archives(pack, monkeypatch):
    with pytest.raises(ValueError, match=r"bad\.tre, line 1"):
        read(pack(GENES | {"bad.tre": FIRST[1:]}))
    with pytest.raises(ValueError, match="damaged"):
        read(pack(GENES)[:-40])
    monkeypatch.setattr(archives, "MAX_FILE_MB", 1)
    with pytest.raises(ValueError, match="limit of 1 MB"):
        read(pack({f"{number}.tre": " " * 400_000 + FIRST for number in range(3)}))


def test_nothing_to_read(tmp_path):
    with pytest.raises(ValueError, match="no trees"):
        read(tmp_path)
    with pytest.raises(ValueError, match="empty"):
        read([])


needs_links = pytest.mark.skipif(os.name == "nt", reason="links need special rights on Windows")


@needs_links
def test_links_are_followed_and_nothing_is_read_twice(tmp_path):
    study, elsewhere = tmp_path / "study", tmp_path / "elsewhere"
    for place, name, text in [(study / "own", "g1", FIRST), (elsewhere, "g2", SECOND), (tmp_path, "beside", FIRST)]:
        place.mkdir(parents=True, exist_ok=True)
        (place / f"{name}.tre").write_text(text)
    links = {"shared": elsewhere, "a_copy": study / "own", "own/loop": study, "up": tmp_path, "g.tre": "own/g1.tre"}
    for name, target in links.items():
        (study / name).symlink_to(target)
    (elsewhere / "back").symlink_to(study)
    points = read(study)
    assert points == POINTS
    assert [os.path.relpath(source, study) for source in points.sources] == ["own/g1.tre", "shared/g2.tre"]


@needs_links
def test_broken_links_are_named(folder):
    (folder / "gone.tre").symlink_to("nowhere")
    (folder / "itself.tre").symlink_to("itself.tre")
    with pytest.warns(tv.ReadWarning, match=r"gone\.tre, itself\.tre"):
        assert read(folder) == POINTS


def zipped_unmarked(raw_name, system):
    """A zip archive that does not say how its one file's name is encoded."""
    entry = zipfile.ZipInfo("x" * len(raw_name))
    entry.create_system = system
    return zipped({entry: FIRST}).replace(entry.filename.encode(), raw_name)


@pytest.mark.parametrize(
    "archive",
    [
        zipped_unmarked("gène.tre".encode(), 3),
        zipped_unmarked("ge\N{COMBINING GRAVE ACCENT}ne.tre".encode(), 3),
        zipped_unmarked("gène.tre".encode("latin-1"), 3),
        zipped_unmarked("gène.tre".encode(), 0),
        zipped_unmarked("gène.tre".encode("cp437"), 0),
        zipped({"gène.tre": FIRST}),
        tarred({"g\udce8ne.tre": FIRST}),
    ],
    ids=["macOS", "macOS decomposed", "old Linux", "Java", "Windows", "marked", "tar in Latin-1"],
)
def test_accented_names_in_archives(archive):
    assert read(archive).names.tolist() == ["gène"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow only Unicode names")
@pytest.mark.parametrize("ending", ["csv", "nwk"])
def test_latin_1_file_names_can_be_written_out(tmp_path, ending):
    study = tmp_path / os.fsdecode(b"\xe9tude")
    study.mkdir()
    paths = [study / os.fsdecode(name) for name in (b"g\xe8ne1.tre", b"g\xe8ne2.tre")]
    for path, text in zip(paths, (FIRST, SECOND), strict=True):
        path.write_text(text)
    for source in (study, paths):
        points = read(source)
        assert points.sources[0].endswith("étude/gène1.tre")
        tv.write_points(points, tmp_path / f"out.{ending}")
        again = tv.read_points(tmp_path / "out.csv") if ending == "csv" else read(tmp_path / "out.nwk", outgroup=None)
        assert again.names.tolist() == ["gène1", "gène2"]
