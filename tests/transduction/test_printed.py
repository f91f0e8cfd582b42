import numpy as np
import pytest

from mvu_engine import TransductiveSVC, load_dataset
from mvu_engine.teaching.printed.transduction import pick_one_kernel


@pytest.mark.slow
def test_the_picked_kernel_is_the_best_alone_and_worse_than_the_combination():
    data = load_dataset("wine")
    y = np.where(np.arange(178) % 2, data.labels, "-1")
    learnt = TransductiveSVC().fit(data.X, y)
    costs = {
        name: TransductiveSVC(kernels={name: kernel}).fit(data.X, y).objective_
        for name, kernel in learnt.kernels_.items()
    }
    picked = pick_one_kernel(TransductiveSVC(), data.X, y)
    assert list(picked.kernels_) == [min(costs, key=costs.get)]
    assert learnt.objective_ < picked.objective_
