import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from mvu_engine import InputError, read_table
from mvu_engine.tables import prepare


def csv(frame, **how):
    return pd.DataFrame(frame).to_csv(**{"index": False} | how).encode()


def saved(write, *arguments, **keywords):
    """The bytes that ``write(file, ...)`` writes."""
    file = io.BytesIO()
    write(file, *arguments, **keywords)
    return file.getvalue()


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def data_of(raw, **reading):
    """The data set that a file gives with no choices made."""
    table = read_table(raw, **reading)
    return prepare(table, label=table.label, names=table.names).dataset


def switches(notes):
    return [how for note in notes for how in getattr(note, "switches", {}).values()]


def random(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape).round(3)


def refusal(raw, **reading):
    """The message with which a file is refused, and the switches that it offers."""
    with pytest.raises(InputError) as caught:
        read_table(raw, **reading)
    return str(caught.value), switches(caught.value.args)
