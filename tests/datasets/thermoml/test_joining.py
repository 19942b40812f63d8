import sys

import numpy as np
import pytest

from tests.datasets.thermoml.documents import (
    BUBBLE_PRESSURE,
    PRESSURE,
    TEMPERATURE,
    block,
    document,
    liquid,
    only,
    vapour,
)


def at_one_state(phase, fractions):
    rows = [(351.4, 101.3, fraction) for fraction in fractions]
    return block(phase, [TEMPERATURE, PRESSURE], rows, compounds=(2, 3))


def test_a_vapour_is_not_given_to_either_of_two_liquids_at_its_T_and_P():
    data = only(document(at_one_state(liquid(2), [0.8, 0.97]), at_one_state(vapour(2), [0.968])))
    np.testing.assert_equal(
        [data.x[:, 0], data.y[:, 0]], [[0.8, 0.97, np.nan], [np.nan, np.nan, 0.968]]
    )


def test_as_many_vapours_as_liquids_pair_up_in_the_order_of_the_file():
    liquids, vapours = at_one_state(liquid(2), [0.8, 0.97]), at_one_state(vapour(2), [0.82, 0.968])
    assert only(document(liquids, vapours)).y[:, 0].tolist() == [0.82, 0.968]


def test_conditions_that_do_not_fix_a_state_join_nothing():
    ternary = {"variables": [TEMPERATURE, PRESSURE], "compounds": (1, 2, 3)}
    whole = block(
        BUBBLE_PRESSURE,
        [TEMPERATURE, liquid(1), liquid(2)],
        [(313, 0.1, 0.3, 5000)],
        compounds=(1, 2, 3),
    )
    vapours = [block(vapour(i), rows=[(313, 5000, y)], **ternary) for i, y in ((1, 0.9), (2, 0.1))]
    assert np.isnan(only(document(whole, *vapours)).y).all()


@pytest.mark.parametrize("step", [0.1, 0.0])
def test_the_work_grows_as_the_number_of_blocks(step):
    def calls(pairs):
        blocks = [
            block(measured, [TEMPERATURE, liquid(1)], [(300 + i * step, 0.1, value)])
            for i in range(pairs)
            for measured, value in ((BUBBLE_PRESSURE, 1500), (vapour(1), 0.99))
        ]
        text, events = document(*blocks), []
        sys.setprofile(lambda *_: events.append(None))
        try:
            data = only(text)
        finally:
            sys.setprofile(None)
        assert len(data) == pairs and not np.isnan(data.y).any()
        return len(events)

    calls(1)  # fills the caches of names
    assert calls(160) < 4.2 * calls(40)
