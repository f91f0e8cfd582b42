"""Each format, written by its own library where there is one."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import tarfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from PIL import Image, ImageFile
from scipy import sparse
from scipy.io import mmwrite, savemat
from sklearn.datasets import dump_svmlight_file
from sklearn.neighbors import kneighbors_graph

from mvu_engine import InputError, TooLargeError, read_table
from mvu_engine.tables import limits, prepare, table_from_frame, write_table
from mvu_engine.tables.formats import known_formats, workbook
from tests.tables.helpers import csv, data_of, random, refusal, saved, zipped

X, Y = random(8, 3), np.array([0, 1] * 4)
FRAME = pd.DataFrame(X, columns=["a", "b", "c"]).assign(label=Y)
ROWS = [",".join(map(str, row)) for row in X]


def ods(rows):
    """`rows` are lists of values, or of a cell's XML."""

    def cell(value):
        if str(value).startswith("<"):
            return value
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{name}="{name}"' for name in ("office", "table", "text"))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})


ARFF = """% leaves
@RELATION l
@attribute a real
@attribute 'b b' real
@attribute c real
@attribute t {0,1}
@data
"""
LABELLED = {
    "gzip": gzip.compress(csv(FRAME)),
    "bzip2": bz2.compress(csv(FRAME)),
    "xz": lzma.compress(csv(FRAME)),
    "zip": zipped({"d/data.csv": csv(FRAME), "README.txt": "Hello", "__MACOSX/._data.csv": "x"}),
    "zipped workbook": zipped({"data.xlsx": saved(FRAME.to_excel)}),
    "xlsx": saved(FRAME.to_excel, index=False),
    "xls": Path(__file__).with_name("cases").joinpath("leaves.xls").read_bytes(),
    "ods": ods([list(FRAME), *FRAME.to_numpy().tolist()]),
    "Stata": saved(FRAME.to_stata),
    "Stata 14": saved(FRAME.to_stata, version=118, write_index=False),
    "Parquet": FRAME.to_parquet(),
    **{
        f"JSON {how}": FRAME.to_json(orient=how).encode()
        for how in ("records", "columns", "index", "split", "table")
    },
    "JSON Lines": gzip.compress(FRAME.to_json(orient="records", lines=True).encode()),
    "JSON lists": json.dumps(FRAME.to_dict("list")).encode(),
    "JSON vectors": json.dumps(
        {
            "n": 8,
            "data": [
                {"v": x, "about": {"label": y}} for x, y in zip(X.tolist(), Y.tolist(), strict=True)
            ],
        }
    ).encode(),
    "npz": saved(np.savez_compressed, X=X, y=Y),
    "npz, unnamed": saved(np.savez, X, Y),
    "records": saved(np.save, FRAME.to_records(index=False)),
    "MATLAB": saved(savemat, {"fea": X, "gnd": Y[:, None]}, do_compression=True),
    "MATLAB, columns": saved(savemat, {"data": {"X": X.T, "labels": Y}}),
    "ARFF": (ARFF + "\n".join(f"{row},{y}" for row, y in zip(ROWS, Y, strict=True))).encode(),
    "sparse ARFF": (
        ARFF
        + "".join(
            f"{{0 {a}, 1 {b}, 2 {c}{', 3 1' * y}}}\n" for (a, b, c), y in zip(X, Y, strict=True)
        )
    ).encode(),
    "svmlight": saved(lambda file: dump_svmlight_file(X, Y, file, zero_based=False, comment="hi")),
}
PLAIN = {
    "npy": saved(np.save, X),
    "npy, other byte order": saved(np.save, np.asfortranarray(X, ">f8")),
    "JSON rows": json.dumps(X.tolist()).encode(),
    "Matrix Market": saved(mmwrite, sparse.coo_array(X)),
    "Matrix Market, dense": saved(mmwrite, X),
    "SciPy": saved(sparse.save_npz, sparse.csc_array(X)),
    "MATLAB 4": saved(savemat, {"X": X}, format="4"),
    "word2vec": (
        "8 3\n"
        + "".join(
            f"{word} {row.replace(',', ' ')} \n"
            for word, row in zip(
                ["the", ",", '"', "#", "1", "total", "null", "é"], ROWS, strict=True
            )
        )
    ).encode(),
}


@pytest.mark.parametrize("name", LABELLED | PLAIN)
def test_formats(name):
    data = data_of((LABELLED | PLAIN)[name])
    np.testing.assert_allclose(data.X, X)
    assert name in PLAIN or data.labels.tolist() == Y.tolist()


def test_glove_has_no_first_line():
    V = random(6, 25)
    words = ["the", ",", '"', "2", "#", "of"]
    data = data_of(
        "".join(f"{w} {' '.join(map(str, v))}\n" for w, v in zip(words, V, strict=True)).encode()
    )
    assert data.names.tolist() == words and np.array_equal(data.X, V)


def test_every_format_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "files.md").read_text("utf-8")
    assert [
        end for one in known_formats() for end in one.extensions if f".{end}" not in manual
    ] == []


BIG = sparse.random_array((300, 20_000), density=1e-3, rng=0, format="csr")


@pytest.mark.parametrize(
    "write",
    [
        mmwrite,
        sparse.save_npz,
        lambda file, X: savemat(file, {"X": X}),
        lambda file, X: dump_svmlight_file(X, np.arange(300) % 3, file, zero_based=False),
    ],
)
def test_a_large_sparse_matrix_stays_sparse(write):
    prepared = prepare(read_table(saved(write, BIG)))
    found = prepared.dataset.X
    assert sparse.issparse(found) and abs(found - BIG[:, : found.shape[1]]).max() < 1e-12
    assert (found != prepared.preparation.apply(prepared.table).dataset.X).nnz == 0
    scaled = prepare(prepared.table, scaling="standard").dataset.X[:, :50].toarray().std(axis=0)
    assert set(scaled.round(9)) == {0, 1}


def picture(shade, size=(6, 4), mode="L", format="PNG"):
    return saved(Image.new("L", size, shade).convert(mode).save, format)


def test_a_zip_of_images_gives_pixels_in_order_with_folders_as_labels():
    files = {f"pets/cat/{at}.png": picture(at) for at in (10, 2, 1)}
    files |= {"pets/dog/a.BMP": picture(200, (12, 8), "RGB", "BMP"), "pets/.DS_Store": "x"}
    table, data = read_table(zipped(files)), data_of(zipped(files))
    assert (data.image_shape, data.labels.tolist()) == ((4, 6), ["cat"] * 3 + ["dog"])
    assert data.X.tolist() == [[shade] * 24 for shade in (1, 2, 10, 200)]
    written = saved(write_table, table, np.arange(4), {"dim1": np.arange(4)})
    assert written.splitlines()[:2] == [b"file,folder,dim1", b"pets/cat/1.png,cat,0"]


def tar():
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return file.getvalue()


class Trap:
    def __reduce__(self):
        return pytest.fail, ("A pickle was loaded.",)


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5.*numpy.save"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM", "7.3.*-v7"),
        (gzip.compress(b"X\n\0\0\0\x03\0\x04"), "R data.*write.csv"),
        (gzip.compress(b"RDX3\nX\n"), "R data"),
        (saved(FRAME.to_feather), "Feather"),
        (FRAME.to_html().encode(), "HTML"),
        (zipped({"mimetype": "application/x-mvu-study", "a.csv": csv(FRAME)}), "saved study"),
        (tar(), "tar archive"),
        (picture(0), "zip archive"),
        (zipped({"word/document.xml": ""}), "Word"),
        (pickle.dumps(Trap()), "pickle"),
        (saved(np.save, np.array([Trap()])), "never loaded"),
        (saved(np.savez, X=np.array([[Trap()] * 2] * 2)), "never loaded"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(raw, words):
    with pytest.raises(InputError, match=words):
        read_table(raw)


LONG = b"1,2\n" * 2**19


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lambda raw: zipped({"a.csv": raw}),
        lambda raw: saved(np.savez_compressed, np.zeros((len(raw), 2))),
        lambda raw: saved(savemat, {"X": np.zeros((len(raw) // 8, 2))}, do_compression=True),
    ],
)
def test_limits_apply_to_the_unpacked_size(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MEGABYTES", 0.01)
    monkeypatch.setattr(limits, "MAX_UNPACKED_MEGABYTES", 0.01)
    with pytest.raises(TooLargeError, match="unpacked"):
        read_table(pack(LONG[: 2**16]))


@pytest.mark.parametrize(
    "raw",
    [
        b"%%MatrixMarket matrix coordinate real general\n9000000000 9 1\n1 1 1\n",
        b"1 1:2 2000000000:1\n0 1:3\n",
        saved(
            np.lib.format.write_array_header_1_0,
            {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)},
        ),
        ods(
            [
                [
                    '<table:table-cell office:value-type="float" office:value="1" '
                    'table:number-columns-repeated="900000000"/>'
                ]
            ]
        ),
    ],
    ids=["mtx", "svmlight", "npy", "ods"],
)
def test_a_small_file_that_claims_a_huge_shape(raw):
    with pytest.raises(TooLargeError):
        read_table(raw)


def sheet_with(value, number_format="General"):
    book = openpyxl.Workbook()
    for row in [["a", "b", "c"], *X.tolist()]:
        book.active.append(row)
    book.active["C3"], book.active["C3"].number_format = value, number_format
    return saved(book.save)


def test_formulas_without_a_saved_value_are_named():
    assert (
        "without a saved value were read as missing: cell C3"
        in read_table(sheet_with("=A3")).doubts[0]
    )
    unsaved = ods(
        [["a", "b"], [1, 2], [3, '<table:table-cell table:formula="of:=[.A3]"/>'], [5, 4]]
    )
    assert "without a saved value" in read_table(unsaved).doubts[0]


def test_a_sheet_of_unsaved_formulas_alone_says_so():
    book = openpyxl.Workbook()
    for row in [["a", "b"], *[["=1+1", "=2+2"]] * 3]:
        book.active.append(row)
    with pytest.raises(InputError, match="without a saved value"):
        read_table(saved(book.save))


ABSURD = [
    sheet_with(value, shown)
    for value in (1e12, -1e15, 1e300)
    for shown in ("yyyy-mm-dd", "[h]:mm:ss")
]
ABSURD += [
    saved(
        lambda file, kind: pd.DataFrame(
            {"x": [1.5, 2], "t": pd.arrays.ArrowExtensionArray(pa.array([1, 2**62], kind))}
        ).to_parquet(file),
        kind,
    )
    for kind in (pa.duration("s"), pa.timestamp("ms"), pa.timestamp("us", "UTC"))
]


@pytest.mark.parametrize("raw", ABSURD, ids=range(len(ABSURD)))
def test_an_absurd_date_or_duration_gives_a_table_or_a_message(raw, capfd):
    try:
        assert len(read_table(raw).frame) in (2, 8)
    except InputError as error:
        assert "date or a duration" in str(error)
    assert "panicked" not in capfd.readouterr().err


def test_a_frame_is_written_without_guesses():
    frame = pd.DataFrame(
        {"name": ["=1+1", "b", "Total"], "x": [0.1, 0.2, 0.1 + 0.2], "é": [True, False, True]}
    )
    table = table_from_frame(frame)
    lines = "name,x,é\r\n'=1+1,0.1,true\r\nb,0.2,false\r\nTotal,0.30000000000000004,true\r\n"
    assert saved(write_table, table, np.arange(3), {}) == lines.encode()
    assert saved(write_table, table, np.arange(3), {}, excel=True) == lines.encode("utf-8-sig")
    assert saved(write_table, table, np.array([1]), {}, only_rows=True).count(b"\n") == 2


@pytest.mark.parametrize("shape", [(20, 64), (64, 20), (8, 30), (150, 4)])
@pytest.mark.parametrize("named", [False, True])
def test_json_in_the_orientation_that_pandas_writes_by_default(shape, named):
    frame = pd.DataFrame(V := random(*shape))
    frame = frame.add_prefix("gene").add_prefix("s", axis=0) if named else frame
    np.testing.assert_allclose(data_of(frame.to_json().encode()).X, V)
    np.testing.assert_allclose(data_of(frame.to_json().encode(), layout="columns").X, V.T)
    mixed = frame.assign(kind="a").to_json(orient="index").encode()
    np.testing.assert_allclose(data_of(mixed).X, V)


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("save", [lambda it: saved(savemat, it), lambda it: saved(np.savez, **it)])
def test_the_labels_show_along_which_axis_the_samples_lie(axis, save):
    trials = random(8, 5, 20)
    arrays = {"X": np.moveaxis(trials, 0, axis), "y": Y, "time": np.arange(20) / 10}
    data = data_of(save(arrays))
    assert np.array_equal(data.X, trials.reshape(8, -1)) and data.labels.tolist() == Y.tolist()


def test_parquet_keeps_an_index_in_any_form():
    for index in (pd.RangeIndex(5, 21, 2), pd.Index(np.arange(8) ** 1.5), pd.Index([*"abcdefgh"])):
        table = read_table(FRAME.set_axis(index.rename("key")).to_parquet())
        assert (table.features, table.frame["key"].tolist()) == ([*"abc"], index.tolist())


def test_only_a_licence_is_skipped_as_one():
    assert len(read_table(zipped({"LICENSE": "x" * 999, "licenses.csv": csv(FRAME)}))) == 8


def test_an_image_that_is_cut_short_can_be_skipped():
    noise = saved(Image.fromarray(np.uint8(random(30, 30) * 50 % 255)).save, "PNG")
    raw = zipped({"1.png": noise, "2.png": noise[:200], "3.png": noise, "4.jpg": b""})
    said, (switch,) = refusal(raw)
    table = read_table(raw, **switch)
    assert table.frame["file"].tolist() == ["1.png", "3.png"]
    assert all('"2.png", "4.jpg"' in it for it in (said, " ".join(table.notes)))


def test_huge_blank_images_are_refused_undecoded(monkeypatch):
    blank = saved(Image.new("1", (7900, 7900)).save, "PNG")
    monkeypatch.setattr(ImageFile.ImageFile, "load", lambda _: pytest.fail("Decoded."))
    with pytest.raises(TooLargeError, match="nearly blank"):
        read_table(zipped({f"{at}.png": blank for at in range(60)}))


def test_a_cell_far_from_all_others_is_named_before_the_sheet_is_loaded(monkeypatch):
    book = openpyxl.load_workbook(io.BytesIO(sheet_with(1)))
    book.active["X1000000"] = "oops"
    monkeypatch.setattr(workbook, "read_sheet", None)
    with pytest.raises(TooLargeError, match=r"row 1,000,000 and column X.*stray"):
        read_table(saved(book.save))
    gap = '</table:table-row><table:table-row table:number-rows-repeated="999999">'
    far = f"{gap}<table:table-cell/></table:table-row><table:table-row>"
    with pytest.raises(TooLargeError, match="stray"):
        read_table(ods([["a", "b", "c"], [1, 2, 3], [far, 4]]))


@pytest.mark.parametrize("n", [60, 1500])
def test_distances_to_neighbours_alone_are_refused_as_such(n):
    graph = kneighbors_graph(random(n, 3), 5, mode="distance")
    for matrix in (graph, graph.maximum(graph.T)):
        raw = saved(sparse.save_npz, matrix)
        assert "graph of nearest neighbours" in refusal(raw, layout="distances")[0]
        assert "graph of neighbours" in read_table(raw).doubts[0]
