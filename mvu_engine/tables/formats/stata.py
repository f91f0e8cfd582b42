"""Stata's .dta files."""

import io
import warnings
from contextlib import suppress

import pandas as pd

from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.formats.typed import from_labelled
from mvu_engine.tables.source import Source


def read(raw: bytes, options: ReadOptions) -> Source:
    with damaged("Stata file"), warnings.catch_warnings(action="ignore"):
        frame, labels = pd.read_stata(io.BytesIO(raw), convert_categoricals=False), {}
        # pandas tells which labels belong to a column only by applying them. It refuses repeats.
        with suppress(ValueError):
            worded = pd.read_stata(io.BytesIO(raw)).select_dtypes("category")
            for name, words in worded.items():
                pairs = pd.DataFrame({"code": frame[name], "word": words}).drop_duplicates()
                labels[str(name)] = {c: w for c, w in pairs.to_numpy() if isinstance(w, str)}
        return from_labelled(frame, labels, "Stata")


FORMAT = Format("Stata", ("dta",), rb"<stata_dta>|[\x6e-\x73][\x01\x02]\x01\0", read)
