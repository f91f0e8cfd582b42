import numpy as np


def signs_between(found, expected):
    return np.sign((found * expected).sum(axis=0))


def assert_same_up_to_sign(found, expected, atol):
    np.testing.assert_allclose(found * signs_between(found, expected), expected, atol=atol)
