"""Formats that are recognised but not read, and how to get a table out of each."""

import re

from mvu_engine.errors import InputError

_PANDAS = "In Python, run pandas.{}(FILE).to_csv('data.csv')"
_R = "In R, load it and run write.csv(x, 'data.csv')"
_AS_CSV = "Open it in the program that wrote it, and export the table as CSV"
_REPACK = "Unpack it, or pack the file with zip or gzip"
_IMAGES = "Put all the images in one zip archive, with a folder for each class"

_FORMATS = (
    (rb"MATLAB 7\.3", "a MATLAB 7.3 file, which is HDF5", "In MATLAB, run save('data.mat', '-v7')"),
    (
        rb"(.{512})?\x89HDF",
        "an HDF5 file other than .h5ad, such as .h5, .loom or NetCDF-4",
        "In Python, run numpy.save('data.npy', h5py.File(FILE)[NAME][:])",
    ),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", "With xarray, run to_dataframe().to_csv('data.csv')"),
    (rb"RD[XAB][23]\n|[XB]\n\0\0\0[\x02\x03]|A\n[23]\n\d{6}\n", "R data (.rds or .RData)", _R),
    (
        rb"\x80[\x02\x03][]}()c]|\x80[\x04\x05]\x95",
        "a Python pickle, which is never opened because it can run code",
        "In Python, save the data with numpy.save or DataFrame.to_csv",
    ),
    (rb"ARROW1|FEA1|\xff{4}.{2}\0\0", "an Arrow or Feather file", _PANDAS.format("read_feather")),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _PANDAS.format("read_sas")),
    (rb"SQLite format 3\0", "an SQLite database", "Run sqlite3 -header -csv FILE 'select ...'"),
    (rb".{4}Standard (Jet|ACE) DB", "an Access database", _AS_CSV),
    (rb"ORC[\0-\x1f]", "an ORC file", _PANDAS.format("read_orc")),
    (rb"Obj\x01", "an Avro file", _AS_CSV),
    (rb"SIMPLE  = +T", "a FITS file", "With astropy, run Table.read(FILE).write('data.csv')"),
    (rb"FCS[23]\.\d    ", "a flow cytometry (FCS) file", _AS_CSV),
    (rb".{8}\{\"[^\0]*\"data_offsets\"", "a safetensors file", "Save the array with numpy.save"),
    (
        rb"\d+ \d+\n[^ \n]+ [^\n]{0,40}[\0-\x08\x0e-\x1f]",
        "a binary word2vec file",
        "With gensim, run save_word2vec_format('vectors.txt', binary=False)",
    ),
    (rb"ply\r?\nformat ", "a PLY mesh", "Export its vertices as CSV or XYZ text"),
    (rb"%PDF-", "a PDF document", "Copy the table into a spreadsheet, and save it as CSV"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP", "one binary image", _IMAGES),
    (rb"BM.{4}\0{4}|P[2356]\s+(#.*?\n)?\d+\s+\d+\s+255\s", "one binary image", _IMAGES),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _REPACK),
    (rb"Rar!\x1a", "a RAR archive", _REPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard file", _REPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _REPACK),
    (
        rb"(?i)(\xef\xbb\xbf)?\s*(<\?xml|<!doctype|<html|<table)",
        "XML or HTML",
        "Open it in a spreadsheet, and save it as CSV or xlsx",
    ),
)

# Programs that save their documents as zip archives, by a part that such an archive has.
_ZIPPED = (
    (r"word/document\.xml", "a Word document", "Copy the table into a spreadsheet"),
    (r"ppt/presentation\.xml", "a PowerPoint file", "Copy the table into a spreadsheet"),
    (r"xl/workbook\.bin", "a binary Excel workbook (.xlsb)", "Save it as xlsx or CSV"),
    (r"Index/Document\.iwa", "an Apple Numbers document", "Choose File > Export To > CSV"),
    (r"META-INF/manifest\.xml", "an OpenDocument file other than a spreadsheet", _AS_CSV),
    (r"[^/]+/data\.pkl", "a PyTorch file", "In Python, run numpy.save('data.npy', tensor.numpy())"),
)


def refuse_by_name(raw: bytes) -> None:
    for signature, what, remedy in _FORMATS:
        if re.match(signature, raw[:4096], re.DOTALL):
            raise InputError(f"This is {what}. {remedy}.")


def refuse_zipped(parts: list[str]) -> None:
    for pattern, what, remedy in _ZIPPED:
        if any(re.fullmatch(pattern, part) for part in parts):
            raise InputError(f"This is {what}. {remedy}.")
