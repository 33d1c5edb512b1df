"""Lines nearby tell a gutter from a wide space."""

import numpy as np
import pytest

from hwrkit.layout.network.gaps import Neighbours


def ridge(y, left, right, weakest=None):
    x = np.arange(left, right, 0.1)
    return np.column_stack([x, np.full(len(x), y), abs(x - weakest) if weakest else 5 + 0 * x])


def columns(*rows):
    return [ridge(y, *ends) for y in rows for ends in ((0, 9), (10, 30))]


def parts(line, others):
    cut = Neighbours([line, *others], 1).cut_at_gutters(line)
    return np.array([part[[0, -1], 0] for part in cut])


def test_a_line_across_a_gutter_is_cut_where_it_is_weakest():
    found = parts(ridge(3, 0, 30, weakest=9.5), columns(0, 1.5, 4.5, 6))
    assert found == pytest.approx(np.array([(0, 9.4), (9.6, 29.9)]))


def test_a_heading_over_two_columns_stays_whole():
    assert len(parts(ridge(0, 0, 30), columns(1.5, 3, 4.5))) == 1


def test_indented_lines_make_no_gutter():
    assert len(parts(ridge(3, 0, 30), [ridge(y, 10, 30) for y in (0, 1.5, 4.5, 6)])) == 1


def test_a_wide_space_is_bridged_only_if_the_lines_nearby_cross_it():
    gap = columns(1.5)
    assert Neighbours([*gap, ridge(0, 0, 30), ridge(3, 0, 30)], 1).bridge(*gap)
    assert not Neighbours(columns(0, 1.5, 3), 1).bridge(*gap)
