import numpy as np
import pytest

from stockade.solver.core.hit_table import HitTable, chunks


@pytest.mark.parametrize("width", [1, 9, 64, 70])
def test_it_agrees_with_a_table_of_flags(width):
    generator = np.random.default_rng(width)
    flags = (generator.random((12, width)) < 0.3)[generator.integers(12, size=40)]
    table = HitTable.of_hits([tuple(np.flatnonzero(row)) for row in flags], width)
    assert np.array_equal(table.bits, HitTable.of_flags([flags[:7], flags[7:]], width).bits)
    assert np.array_equal(list(table), flags)
    assert np.array_equal(table.among(flags[0]).counts(), (flags & flags[0]).sum(axis=1))
    _, first, kind = np.unique(flags, axis=0, return_index=True, return_inverse=True)
    assert np.array_equal(np.concatenate(table.distinct()), np.append(first, kind))
    label = generator.integers(2, size=40).astype(float)
    first, kind = table.distinct(label)
    assert np.array_equal(table[first[kind]], flags)
    assert np.array_equal(label[first[kind]], label)


def test_chunks_cover_each_row_once():
    assert [(rows.start, rows.stop) for rows in chunks(5, 2**20)] == [(0, 2), (2, 4), (4, 5)]
