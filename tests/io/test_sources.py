"""Trees come from lists, folders, archives and compressed files."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

import treeviz_lc as tv
from tests.io.test_trees import FIRST, NEWICK, POINTS, SECOND, read
from treeviz_lc.io import archives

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
