"""A sweep on a local Dask cluster, as in docs/deployment.md."""

import numpy as np
import pytest
from joblib import parallel_config

from mvu_engine import sweep
from mvu_engine.datasets import load_dataset

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


def test_a_sweep_on_a_cluster_equals_one_in_this_process():
    data, sizes = load_dataset("trefoil", n_samples=40), (2, 3, 4)
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
        parallel_config(backend="dask"),
    ):
        there = {result.n_neighbors: result for result in sweep(data, n_neighbors=sizes)}
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) == len(sizes)
    for here in sweep(data, n_neighbors=sizes):
        assert there[here.n_neighbors].status == "optimal"
        np.testing.assert_allclose(there[here.n_neighbors].embedding, here.embedding, atol=1e-5)
