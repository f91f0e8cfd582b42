"""What a figure can be. Apart from figure.py, so that offering one does not load Matplotlib."""

FORMATS = ("svg", "pdf", "png")
WIDTHS, FONT_SIZES = (40, 500), (4, 24)
MAX_VECTORS, DPI = 50_000, 400


def size_notes(n_points: int, format: str) -> list[str]:
    """What to say if the points are too many to be vectors."""
    said = f"The {n_points:,} points are an image of {DPI} dpi. The text and frames are vectors."
    return [said] * (n_points > MAX_VECTORS and format != "png")
