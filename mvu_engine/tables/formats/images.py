"""A zip archive of images: each becomes a row of grey pixels, and its folder its label."""

import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError, TooLargeError
from mvu_engine.tables import limits
from mvu_engine.tables.formats import zip_archive
from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.formats.unsupported import refuse_zipped
from mvu_engine.tables.grid import from_numbers, from_texts, side_by_side
from mvu_engine.tables.source import Dialect, Source

MAX_SIDE = 128
"""Larger images are shrunk, as are smaller ones if there are very many."""
_MAX_IMAGE_PIXELS, _MAX_ALL_PIXELS, _KEPT_PIXELS = 64_000_000, 4_000_000_000, 25_000_000
_FREE_PIXELS, _PIXELS_PER_BYTE = 100_000_000, 500
"""Decoding takes time by the pixel. Only blank images are packed tighter than this."""
_ORIENTATION, _SIDEWAYS = 274, (5, 6, 7, 8)
BAD_IMAGES = ("refuse", "skip")
_IMAGE = re.compile(r"\.(png|jpe?g|gif|bmp|tiff?|webp|p[bgpn]m)$", re.IGNORECASE)
_DECODERS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")


def read(raw: bytes, options: ReadOptions) -> Source | None:
    archive = zip_archive.opened(raw)
    every = zip_archive.files(archive)
    names = sorted(filter(_IMAGE.search, every), key=_natural_order)
    if len(names) < 2 or len(names) <= len(every) / 2 or options.sheet is not None:
        return None
    refuse_zipped(archive.namelist())
    sizes = {name: size for name in names if (size := _size(archive, name))}
    _check_pixels(sum(w * h for w, h in sizes.values()), len(raw))
    width, height = _common_size([*sizes.values()] or [(1, 1)])
    rows = {name: _grey(archive, name, (width, height)) for name in sizes}
    rows = {name: row for name, row in rows.items() if row is not None}
    notes = [f"Each image is a row of {height} × {width} grey pixels."]
    notes += _unreadable([name for name in names if name not in rows], len(rows), options)
    names, pixels = list(rows), np.array([*rows.values()])
    if n_resized := sum(sizes[name] != (width, height) for name in names):
        notes.append(f"Resized to that: {wording.count(n_resized, 'image')}.")
    others = [name for name in every if not _IMAGE.search(name)]
    labels = [name for name in others if zip_archive.LABELS.search(name)][:1]
    if skipped := [name for name in others if name not in labels]:
        notes.append(f"Skipped, since they are no images: {wording.names(skipped)}.")
    described = {"file": names} | _folders(names)
    grid = side_by_side([*map(from_texts, described.values()), from_numbers(pixels)])
    features = range(len(described), grid.width)
    with damaged("zip archive"):
        labels_file = limits.read_within_limit(archive.open(labels[0])) if labels else None
    return Source(
        grid,
        Dialect("zip of images"),
        [*described, *(f"pixel{at}" for at in range(1, len(features) + 1))],
        notes,
        uses=dict(enumerate(["names", "label"][: len(described)])),
        features=features,
        one_unit=True,
        unwritten=features,
        image_shape=(height, width),
        labels_file=labels_file,
    )


def _check_pixels(n_pixels: int, n_bytes: int) -> None:
    limits.check(n_pixels, _MAX_ALL_PIXELS, "pixels in all")
    if n_pixels > _FREE_PIXELS + _PIXELS_PER_BYTE * n_bytes:
        raise TooLargeError(
            f"The images are nearly blank, and unpack to {n_pixels / 1e6:,.0f} million pixels. "
            f"Save them smaller: at most {MAX_SIDE} pixels a side are used."
        )


def _unreadable(names: list[str], n_others: int, options: ReadOptions) -> list[str]:
    if not names:
        return []
    which = f"{wording.count(len(names), 'image')} that cannot be read: {wording.names(names)}"
    if options.bad_images == "skip" and n_others:
        return [f"Skipped {which}."]
    these = "it" if len(names) == 1 else "them"
    said = f"The archive has {which}. Take {these} out, or save {these} again."
    switches = {f"Skip {these}, and read the other {n_others:,}": {"bad_images": "skip"}}
    raise InputError(wording.Guess(said, switches if n_others else None))


def _natural_order(name: str) -> list[tuple[int, str]]:
    """frame2 comes before frame10."""
    return [(len(bit) * bit.isdecimal(), bit) for bit in re.split(r"0*(\d+)", name)]


def _folders(names: list[str]) -> dict[str, list[str]]:
    """The innermost folder that tells images apart: "cat" in train/cat/1.png and cat/raw/1.png."""
    paths = [PurePosixPath(name).parts[:-1] for name in names]
    for level in range(1, max(map(len, paths)) + 1):
        folders = [path[-level] if len(path) >= level else "" for path in paths]
        if len(set(folders)) > 1:
            return {"folder": folders}
    return {}


def _common_size(sizes: list[tuple[int, int]]) -> tuple[int, int]:
    width, height = Counter(sizes).most_common(1)[0][0]
    room = (_KEPT_PIXELS / (len(sizes) * width * height)) ** 0.5
    factor = min(1, MAX_SIDE / max(width, height), room)
    return max(1, round(width * factor)), max(1, round(height * factor))


def _open(archive: zipfile.ZipFile, name: str) -> Any:
    """The image with only its header read."""
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"):  # The limit below is lower than Pillow's.
            image = Image.open(archive.open(name), formats=_DECODERS)
        n_pixels = image.width * image.height
    except Image.DecompressionBombError:
        n_pixels = _MAX_IMAGE_PIXELS + 1
    limits.check(n_pixels, _MAX_IMAGE_PIXELS, "pixels in one image")
    return image


def _unless_damaged(read: Callable[..., Any]) -> Callable[..., Any]:
    def attempt(*arguments: Any) -> Any:
        try:
            with damaged("image"):
                return read(*arguments)
        except TooLargeError:
            raise
        except InputError:
            return None

    return attempt


@_unless_damaged
def _size(archive: zipfile.ZipFile, name: str) -> tuple[int, int]:
    """Width and height, once the image is turned upright as its EXIF data says."""
    image = _open(archive, name)
    # Asked for EXIF data that its header lacks, a PNG image is decoded whole.
    is_sideways = "exif" in image.info and image.getexif().get(_ORIENTATION) in _SIDEWAYS
    return image.size[::-1] if is_sideways else image.size


@_unless_damaged
def _grey(archive: zipfile.ZipFile, name: str, size: tuple[int, int]) -> np.ndarray:
    """(height * width,) from 0 to 255. In an 8-bit image, what is transparent counts as white."""
    from PIL import Image, ImageOps

    image = _open(archive, name)
    draft = size if _size(archive, name) == image.size else size[::-1]
    image.draft("L", (2 * draft[0], 2 * draft[1]))  # JPEG decodes faster at a smaller size.
    ImageOps.exif_transpose(image, in_place=True)
    deep = image.mode.startswith(("I", "F"))
    if image.has_transparency_data and not deep:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    grey = image.convert("F" if deep else "L").resize(size, Image.Resampling.BILINEAR)
    return np.asarray(grey, np.float32).ravel() / (257 if image.mode[0] == "I" else 1)


FORMAT = Format("zip of images", ("zip",), zip_archive.SIGNATURE, read, order=6)
