"""Encodings and compression, on the way in and on the way out."""

import bz2
import gzip
import lzma
import os
import threading

import pytest
from mealign import MealignError
from mealign.io.output import write_text
from mealign.io.text import COMPRESSIONS, read_lines, unpacked_name

LINES = [">Müller's “gène” €1", "GGCAUCC"]
TEXT = "".join(f"{line}\n" for line in LINES)


def packed(folder, ending, text=TEXT):
    write_text(folder / f"packed.{ending}", text)
    return (folder / f"packed.{ending}").read_bytes()


def lines_of(folder, content, name="f"):
    (folder / name).write_bytes(content)
    return list(read_lines(folder / name))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_a_name_goes_out_with_its_letters_as_utf_8(encoding, pack, tmp_path):
    lines = lines_of(tmp_path, pack(TEXT.encode(encoding)))
    assert lines == LINES
    write_text(tmp_path / "out", lines[0])
    assert (tmp_path / "out").read_bytes() == LINES[0].encode()


def test_a_file_may_mix_utf_8_and_latin_1(tmp_path):
    assert lines_of(tmp_path, "ψ\n".encode() + b"\xfc\x81\n") == ["ψ", "ü\x81"]


@pytest.mark.parametrize("encoding", ["utf-32-le", "utf-32-be"])
def test_utf_32_is_refused_by_name(encoding, tmp_path):
    with pytest.raises(MealignError, match="f: this is UTF-32 text; save it as UTF-8"):
        lines_of(tmp_path, f"\ufeff{TEXT}".encode(encoding))


def test_utf_16_that_is_cut_within_a_letter_is_refused(tmp_path):
    with pytest.raises(MealignError, match="f: cannot decode it"):
        lines_of(tmp_path, TEXT.encode("utf-16")[:-1])


@pytest.mark.parametrize(
    ("ending", "magic"),
    [
        ("gz", b"\x1f\x8b"),
        ("GZ", b"\x1f\x8b"),
        ("bz2", b"BZh"),
        ("xz", b"\xfd7z"),
        ("zst", b"(\xb5"),
    ],
)
def test_output_is_compressed_by_its_name_and_input_by_its_content(ending, magic, tmp_path):
    content = packed(tmp_path, ending)
    assert content.startswith(magic)
    assert unpacked_name(f"a.fa.{ending}") == "a.fa"
    assert lines_of(tmp_path, content * 2, "misnamed.bz2") == LINES * 2
    assert lines_of(tmp_path, TEXT.encode(), f"plain.{ending}") == LINES


def test_gzip_holds_no_name_and_no_date(tmp_path):
    assert packed(tmp_path, "gz")[3:8] == bytes(5)


@pytest.mark.parametrize("ending", COMPRESSIONS)
def test_damaged_compression(ending, tmp_path):
    content = packed(tmp_path, ending, TEXT * 99)
    (tmp_path / "f").write_bytes(content[:8] + b"\xff" * 20 + content[28:])
    with pytest.raises(MealignError, match="f: the compressed data is damaged after line"):
        list(read_lines(tmp_path / "f"))
    for size in range(6, len(content)):
        with pytest.raises(MealignError, match="f: the compressed data is cut short after line"):
            lines_of(tmp_path, content[:size])


def test_a_compressed_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[packed(tmp_path, "xz")])
    writer.start()
    assert list(read_lines(tmp_path / "pipe")) == LINES
    writer.join()


def test_a_file_name_in_no_encoding_leaves_the_output_valid(tmp_path):
    write_text(tmp_path / "page.html", b"M\xfcller.fa".decode(errors="surrogateescape"))
    assert (tmp_path / "page.html").read_text("utf-8") == r"M\udcfcller.fa"
