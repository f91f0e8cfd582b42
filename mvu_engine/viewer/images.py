"""Rows that are images, as images for a page."""

import base64
import io
import math
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from mvu_engine.datasets import Dataset
from mvu_engine.validation import dense

_PIXELS = 48
_SHEET_PIXELS, _LOSSLESS_PIXELS = 8e6, 1e6


def thumbnail(data: Dataset, row: int) -> str:
    """One row as a PNG data URI, black at its lowest value and white at its highest."""
    return _data_uri(ImageOps.contain(_image(data, row), (_PIXELS, _PIXELS)), "png")


def image_sheet(data: Dataset, rows: np.ndarray) -> dict[str, Any]:
    """The images of `rows` in one picture, line by line, smaller the more there are.

    It gives the picture's `source`, an image's `width` and `height`, and the number of `columns`.
    """
    assert data.image_shape is not None
    scale = min(_PIXELS, math.sqrt(_SHEET_PIXELS / len(rows))) / max(data.image_shape)
    height, width = (max(1, round(side * min(scale, 1))) for side in data.image_shape)
    columns = math.ceil(math.sqrt(len(rows)))
    sheet = Image.new("L", (columns * width, columns * height))
    for index, row in enumerate(rows):
        line, column = divmod(index, columns)
        sheet.paste(_image(data, row).resize((width, height)), (column * width, line * height))
    kind = "png" if sheet.width * sheet.height <= _LOSSLESS_PIXELS else "jpeg"
    return {"source": _data_uri(sheet, kind), "width": width, "height": height, "columns": columns}


def _image(data: Dataset, row: int) -> Image.Image:
    assert data.image_shape is not None
    values = dense(data.X[row : row + 1]).reshape(data.image_shape)
    grey = 255 * (values - values.min()) / (np.ptp(values) or 1.0)
    return Image.fromarray(grey.round().astype(np.uint8))


def _data_uri(image: Image.Image, kind: str) -> str:
    file = io.BytesIO()
    image.save(file, kind, quality=85)
    return f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"
