"""Names for the array types used in signatures, and scaling to unit length."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["BoolArray", "ComplexArray", "FloatArray", "IntArray", "StrArray", "unit_rows"]

BoolArray = NDArray[np.bool_]
ComplexArray = NDArray[np.complexfloating[Any, Any]]
FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
StrArray = NDArray[np.str_]


def unit_rows(vectors: FloatArray) -> FloatArray:
    """Each row of `vectors`, shape (n_vectors, n_dimensions), scaled to length 1."""
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
