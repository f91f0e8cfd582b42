"""A sentence encoder in ONNX, from a folder or the Hugging Face hub. It needs the extra "text"."""

import hashlib
import io
import os
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError

DEFAULT = "Xenova/all-MiniLM-L6-v2"
MAX_TOKENS = 256
_BATCH_TOKENS = 2048
_MODEL_FILES = ("onnx/model.onnx", "model.onnx")
_PACKAGES = ("onnxruntime", "tokenizers", "huggingface_hub")

Progress = Callable[[float, str], object]
"""Called with the share that is done, and of what."""


def offered() -> str:
    """The one model that a dashboard's visitors can choose, and that a saved study may run."""
    return os.environ.get("MVU_ENCODER") or DEFAULT


def missing_package() -> str | None:
    """How to install what an encoder needs, if anything is absent."""
    absent = [name.replace("_", "-") for name in _PACKAGES if find_spec(name) is None]
    return (
        wording.missing_package("A sentence encoder", " ".join(absent), "text") if absent else None
    )


class Encoder:
    """The mean of a model's vectors for a text's tokens, unless it gives a "sentence_embedding"."""

    def __init__(self, model: Path, tokenizer: Path) -> None:
        import onnxruntime
        import tokenizers

        with model.open("rb") as file:
            self.digest = hashlib.file_digest(file, "sha256").hexdigest()
        editable = tokenizers.Tokenizer.from_file(str(tokenizer))
        editable.padding, editable.truncation = None, tokenizers.Truncation(MAX_TOKENS)
        self._tokenizer = editable.compile()
        self._session = onnxruntime.InferenceSession(model, providers=["CPUExecutionProvider"])
        outputs = [output.name for output in self._session.get_outputs()]
        self._output = "sentence_embedding" if "sentence_embedding" in outputs else outputs[0]
        self.size = self._run(np.array([self._tokenizer.encode("a text").ids])).shape[1]

    def encode(
        self, texts: Sequence[str], progress: Progress | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """(n, size) vectors, 0 for an empty text, and (n,) which texts fill `MAX_TOKENS`."""
        distinct = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        tokens = [it.ids for it in self._tokenizer.encode_batch(list(distinct))]
        lengths = np.array(
            [len(it) * bool(text) for it, text in zip(tokens, distinct, strict=True)]
        )
        vectors, done = np.zeros((len(distinct), self.size)), 0
        # Texts of one length go together, so no work is spent on padding.
        for length in np.unique(lengths[lengths > 0]):
            alike, step = np.flatnonzero(lengths == length), _BATCH_TOKENS // length
            for batch in np.split(alike, range(step, len(alike), step)):
                vectors[batch] = self._run(np.array([tokens[at] for at in batch]))
                done += length * len(batch)
                if progress:
                    progress(float(done / lengths.sum()), "Encoding the texts")
        rows = [distinct[text] for text in texts]
        return vectors[rows], lengths[rows] >= MAX_TOKENS

    def _run(self, ids: np.ndarray) -> np.ndarray:
        ids = ids.astype(np.int64)
        known = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": 0 * ids}
        inputs = {it.name: known[it.name] for it in self._session.get_inputs()}
        (output,) = self._session.run([self._output], inputs)
        return output.mean(axis=1) if output.ndim == 3 else output


def load(model: str, download: bool = False, progress: Progress | None = None) -> Encoder:
    """The model in this folder or of this name on the hub. Only `download` reaches the network."""
    if message := missing_package():
        raise InputError(message)
    if len(model) < 255 and "\0" not in model and Path(model).is_dir():
        files = [Path(model, name) for name in _MODEL_FILES if Path(model, name).is_file()][:1]
        files += [it for it in [Path(model, "tokenizer.json")] if it.is_file()]
    elif not re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", model):
        raise InputError(
            f"The encoder {wording.quote(model, 80)} is neither a folder nor a model's name on the "
            f"Hugging Face hub, such as {DEFAULT}."
        )
    elif len(files := _from_hub(model, False, None)) < 2:
        if not download:
            said = f"The model {wording.quote(model, 80)} is not on this computer."
            remedy = "Prepare some texts with this encoder, and let it be downloaded."
            raise InputError(wording.Guess(f"{said} {remedy}", {"Download it": {"download": True}}))
        files = _from_hub(model, True, progress)
    if len(files) < 2:
        raise InputError(
            f"{wording.quote(model, 80)} is no sentence encoder in ONNX, which has the files "
            f"tokenizer.json and {' or '.join(_MODEL_FILES)}. Try {DEFAULT}."
        )
    try:
        return _opened(*files, files[0].stat().st_mtime_ns)
    except Exception as error:  # Neither library has a base class for its errors.
        raise InputError(
            f"The model {wording.quote(model, 80)} cannot be run as a sentence encoder: "
            f"{wording.quote(error, 200)}. Fetch it again, or try {DEFAULT}."
        ) from error


@lru_cache(maxsize=1)
def _opened(model: Path, tokenizer: Path, _changed: int) -> Encoder:
    return Encoder(model, tokenizer)


def _from_hub(model: str, download: bool, progress: Progress | None) -> list[Path]:
    """The model's file and the tokenizer's, as far as they are there."""
    from huggingface_hub import errors, hf_hub_download

    options = {"tqdm_class": _bar(progress, f"Downloading {model}")} if progress else {}
    found = []
    for names in (_MODEL_FILES, ("tokenizer.json",)):
        for name in names:
            try:
                path = hf_hub_download(model, name, local_files_only=not download, **options)
            except Exception as error:
                is_local = isinstance(error, errors.LocalEntryNotFoundError)
                if isinstance(error, errors.EntryNotFoundError) and is_local != download:
                    continue
                raise InputError(
                    f"The model {wording.quote(model, 80)} could not be downloaded "
                    f"({type(error).__name__}). Check its name and the connection, or name a "
                    "folder that holds it."
                ) from error
            found.append(Path(path))
            break
    return found


def _bar(progress: Progress, what: str) -> Any:
    from tqdm import tqdm

    class Bar(tqdm):
        def __init__(self, *arguments: Any, **options: Any) -> None:
            options.pop("name", None)
            super().__init__(*arguments, **options | {"file": io.StringIO(), "disable": False})

        def update(self, n: float | None = 1) -> None:
            super().update(n)
            if self.total and self.total > 1e6:
                progress(min(self.n / self.total, 1.0), f"{what} ({self.total / 1e6:.0f} MB)")

    return Bar
