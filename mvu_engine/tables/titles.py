"""What the title of a column says about it."""

import re
import unicodedata
from collections.abc import Sequence

_UNIT = (
    r"[kcmµμnp]?(?:[gmslLVAWNJ]|Pa|Hz|mol|M)[23²³]?|%|°.?|pp[mb]|ft|in|lbs?|min|sec|h|years?|deg|"
    r"(?i:usd|eur|gbp|kwh|kcal|pct|percent|counts?|tpm|cpm|fpkm)|[$€£]"
)
_ROW_OF_UNITS = re.compile(
    rf"[(\[].*[)\]]|[-:]+|{_UNIT}|\w+/\w+|[uU]nits?|(?i:float|int(eger)?|double|numeric|real)\d*|{{.*}}"
)
_ENDING = re.compile(rf"[ _.(\[]((?:{_UNIT})(?:[/_]\w+)?)[)\]]?$")

# These alone, or at the end of a title: "class", "seurat_clusters", "cell type".
_CLASSES = re.compile(
    r"(label|class(e)?|target|specie|categor(y|ie)|cluster|group|diagnosis|variety|cultivar|outcome|"
    r"digit|type|celltype|subtype|genotype|condition|treatment|batch|cohort|segment|community|"
    r"klasse|gruppe|groupe|clase|grupo)s?"
)
_CLUSTERINGS = {"leiden", "louvain", "kmeans", "dbscan", "hdbscan", "snn", "cluster"}
_CLUSTERINGS |= {"characteristics"}
_QUANTITIES = {"n", "num", "number", "count", "size", "total", "mean", "score", "per", "distance"}


# Whole titles of what is known about a sample, and about a feature, beside the measurements.
_OF_SAMPLES = re.compile(
    r"(\w+ )?(age|sex|gender|grade|stage|status|batch|plate|survival|event|response|dose|bmi|year|"
    r"time|timepoint|latitude|longitude|lat|lon|site|label|class|group|treatment|replicate)( \w+)?"
)
_OF_FEATURES = re.compile(
    r"((row|gene|feature|peak|probe|protein|transcript|entrez|chrom|tx|average|effective) )?"
    r"(id|chr|chrom|chromosome|start|end|stop|strand|length|len|pos|position|m z|mz|rt|"
    r"retention time|mass|mw|gc|entrez|geneid|wavelength|wavenumber)"
    r"( (id|pos|position|min|s|sec|nm|bp|k?da|content))?"
    r"|base mean|log2? ?(fc|fold change)|p ?(adj|val(ue)?)|fdr|total|sum|mean"
)
_NUMBERING = re.compile(r"-?\d+(?:[._,]\d+)*")
_COORDINATE = re.compile(r"(?:(.+) )?dim([1-9]\d*)(_\d+)?")


def words(title: str) -> list[str]:
    """ "PassengerId" → passenger, id. pandas calls a column without a title "Unnamed: 0"."""
    if title.startswith("Unnamed: "):
        return []
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", title))
    return re.findall(r"[^\W_]+|#", spaced.lower())


def names_classes(title: str) -> bool:
    """Such as "Species", "class id" or "leiden_0.5", but not "number of clusters"."""
    parts = words(title)
    if parts[-1:] in (["id"], ["no"], ["nr"], ["code"], ["number"], ["num"], ["idx"], ["index"]):
        parts = parts[:-1]
    if not parts or _QUANTITIES.intersection(parts):
        return False
    return bool(_CLASSES.fullmatch(parts[-1]) or _CLUSTERINGS.intersection(parts))


def are_units(texts: Sequence[str]) -> bool:
    return sum(_ROW_OF_UNITS.fullmatch(text) is not None for text in texts) > len(texts) / 2


def unit_of(title: str) -> str | None:
    """The "mm" of "depth (mm)" or "depth_mm"."""
    found = _ENDING.search(title[-40:])
    return found[1] if found else None


def stem(title: str) -> str:
    """The title with # for its numbers, which is the same for a whole series: wl1100, wl1112."""
    return _NUMBERING.sub("#", title)


def describes_samples(title: str) -> bool:
    return _OF_SAMPLES.fullmatch(" ".join(words(title))) is not None


def describes_features(title: str) -> bool:
    """Such as "Length" or "RT (min)", but not a sample called "pos A"."""
    return _OF_FEATURES.fullmatch(" ".join(words(title))) is not None


def coordinates(columns: Sequence[str]) -> dict[str, list[int]]:
    """The positions of each embedding's "dim1", "dim2", ... or "NAME dim1", by its name."""
    found: dict[str, list[int]] = {}
    for at, column in enumerate(columns):
        if "dim" in column and (parts := _COORDINATE.fullmatch(column)):
            axes = found.setdefault((parts[1] or "Coordinates") + (parts[3] or ""), [])
            axes += [at] * (int(parts[2]) == len(axes) + 1)
    return {name: axes for name, axes in found.items() if axes}
