"""Every cut and every flipped bit of an archive gives the same trees, or is refused, or gets a warning."""

import bz2
import gzip
import io
import lzma
import tarfile
import warnings
import zipfile

import pytest

import treeviz_lc as tv

#: One flipped bit turns an "n" into the dot of a hidden file, and an "o" into the slash of a folder.
GENES = {f"n{number}.two": f"((a:1,b:1):0.{number}5,c:1,o:1);\n".encode() for number in (1, 2, 3)}
TEXT = b"".join(GENES.values())


def zipped(method, files=GENES):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def tarred(files=GENES):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


def gzipped(data, level=9):
    return gzip.compress(data, level, mtime=0)


COMPRESSORS = {"gz": gzipped, "bz2": bz2.compress, "xz": lambda data: lzma.compress(data, preset=0)}
WITH_CHECKSUMS = {
    "zip": zipped(zipfile.ZIP_DEFLATED),
    "stored zip": zipped(zipfile.ZIP_STORED),
    "zip.gz": gzipped(zipped(zipfile.ZIP_STORED)),
    **{ending: compress(TEXT) for ending, compress in COMPRESSORS.items()},
    **{f"tar.{ending}": compress(tarred()) for ending, compress in COMPRESSORS.items()},
}


def outcome(data):
    """The trees' lengths, or None if the reader spoke up."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", tv.ReadWarning)
        try:
            return tv.read_trees(io.BytesIO(data), list("abc"), "o", progress=False).lengths.tolist()
        except (ValueError, tv.ReadWarning) as complaint:
            assert "the file" in str(complaint)
            return None


def flipped(data, place, bit):
    return data[:place] + bytes([data[place] ^ 1 << bit]) + data[place + 1 :]


def silent_flips(data, places, bits=range(8)):
    whole = outcome(data)
    assert whole == [0.15, 0.25, 0.35]
    return [(place, bit) for place in places for bit in bits if outcome(flipped(data, place, bit)) not in (None, whole)]


@pytest.mark.parametrize("kind", [*WITH_CHECKSUMS, "tar"])
def test_no_cut_is_silent(kind):
    data = WITH_CHECKSUMS.get(kind) or tarred()[: 8 * tarfile.BLOCKSIZE]
    whole = outcome(data)
    assert len(whole) == 3
    assert [size for size in range(len(data)) if outcome(data[:size]) not in (None, whole)] == []


@pytest.mark.parametrize("kind", WITH_CHECKSUMS)
def test_no_flipped_bit_is_silent(kind):
    assert silent_flips(WITH_CHECKSUMS[kind], range(len(WITH_CHECKSUMS[kind]))) == []


def test_no_flipped_bit_in_the_headers_of_a_plain_tar_is_silent():
    """The format has no checksum for the files' contents."""
    headers = [place for place in range(6 * tarfile.BLOCKSIZE) if place // tarfile.BLOCKSIZE % 2 == 0]
    assert silent_flips(tarred(), headers, bits=[0, 6]) == []


def test_the_checksum_is_read_however_far_it_lies_past_the_last_file():
    data = gzipped(tarred() + bytes(200_000), level=0)
    assert silent_flips(data, [data.index(b"0.25") + 2]) == []


@pytest.mark.parametrize("ending", COMPRESSORS)
def test_damage_to_a_later_stream_is_not_taken_for_the_end(ending):
    first, *others = map(COMPRESSORS[ending], GENES.values())
    data = b"".join([first, *others])
    assert silent_flips(data, range(len(first), len(data))) == []
    assert outcome(first + bytes(8) + b"".join(others) + bytes(4)) == outcome(data)


def test_joined_archives_lose_nothing():
    halves = [dict(list(GENES.items())[:1]), dict(list(GENES.items())[1:])]
    assert outcome(b"".join(map(tarred, halves))) == [0.15, 0.25, 0.35]
    assert outcome(b"".join(zipped(zipfile.ZIP_STORED, half) for half in halves)) is None
