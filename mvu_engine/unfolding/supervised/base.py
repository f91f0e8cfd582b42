"""What the supervised variants share."""

import warnings
from typing import Any

import numpy as np
from sklearn.utils import Tags

from mvu_engine.errors import DataNotice
from mvu_engine.graph import Points
from mvu_engine.unfolding.mvu import MVU
from mvu_engine.unfolding.supervised.labels import Classes


class SupervisedMVU(MVU):
    """MVU whose `fit(X, y)` takes a label for each row: a number, text, or None or NaN for none.

    Beside `MVU`'s attributes, a fit sets `classes_` (C,), sorted, and `representatives_` (C,), the
    row of each class that is closest to the class mean.
    """

    def _describe_classes(self, points: Points, y: Any) -> tuple[Classes, np.ndarray]:
        """Record the classes on the estimator; return them and their representative points."""
        classes = Classes.of(points, y)
        representatives = classes.representatives()
        self.classes_ = classes.names
        self.representatives_ = classes.rows_of(representatives)
        self.notes_ += classes.notes
        return classes, representatives

    def _note_plain(self, cause: str = "There is only one class") -> None:
        note = f"{cause}, so the labels have nothing to separate. This is plain MVU."
        warnings.warn(note, DataNotice, stacklevel=2)
        self.notes_.append(note)

    def _can_separate(self, representatives: np.ndarray) -> bool:
        """Whether two classes have different representatives. Leaves a note if not."""
        if len(np.unique(representatives)) > 1:
            return True
        if len(representatives) > 1:
            self._note_plain("Equal rows represent all the classes")
        else:
            self._note_plain()
        return False

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
