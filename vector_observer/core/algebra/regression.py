"""Linear least squares on the sums of products of its columns, which old rows fade from."""

from vector_observer.core.algebra.arrays import Floats
from vector_observer.core.dialect import compiled_as


def _add_rows(products: Floats, rows: Floats, kept: float) -> None:
    for i in range(len(products)):
        for j in range(len(products)):
            total = kept * products[i, j]
            for k in range(len(rows)):
                total += rows[k, i] * rows[k, j]
            products[i, j] = total


@compiled_as(_add_rows)
def add_rows(products: Floats, rows: Floats, kept: float) -> None:
    """products = kept · products + rowsᵀ · rows."""
    products *= kept
    products += rows.T @ rows


def _eliminate(left: Floats, products: Floats, count: int, ridge: float) -> None:
    size = len(products)
    for i in range(size):
        for j in range(size):
            left[i, j] = products[i, j]
    for k in range(count):
        inverse = 1.0 / (left[k, k] + ridge)
        for i in range(k + 1, size):
            share = left[i, k] * inverse
            for j in range(size):
                left[i, j] -= share * left[k, j]


@compiled_as(_eliminate)
def eliminate(left: Floats, products: Floats, count: int, ridge: float) -> None:
    """Beyond `count`, `left` gets the products of what the first `count` columns do not explain.

    `ridge` is the cost of a coefficient of 1 on one of those columns.
    """
    left[...] = products
    for k in range(count):
        left[k + 1 :] -= left[k + 1 :, k, None] * (1.0 / (left[k, k] + ridge)) * left[k]
