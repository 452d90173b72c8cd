import numpy as np
import pytest

from mom.discrete.blocks import Blocks
from mom.discrete.triangle import mirror


@pytest.mark.parametrize("count", [2, 30], ids=["apart", "merged"])
@pytest.mark.parametrize("imaginary", [0, 1j])
def test_blocks_act_as_their_sum(count, imaginary):
    random, functions = np.random.default_rng(1), np.arange(3, 43, 2)
    blocks, total = Blocks(45), np.zeros((45, 45), complex)
    for _ in range(count):
        at = np.sort(random.choice(functions, 6, replace=False))
        half = random.normal(size=(6, 6)) + imaginary * random.normal(size=(6, 6))
        total[np.ix_(at, at)] += half + half.T
        blocks.add([(at, half + half.T)])
    matrix, rows = np.zeros_like(total), random.normal(size=(3, 90)).view(complex)
    blocks.add_to(matrix, 2 - 3j)
    mirror(matrix)
    np.testing.assert_allclose(matrix, (2 - 3j) * total, atol=1e-12)
    np.testing.assert_allclose(blocks.sparse.toarray(), total, atol=1e-12)
    np.testing.assert_allclose(blocks.energy(rows), (rows.conj() @ total * rows).sum(axis=1))
