import json

import pytest

from rhombot.core import read_shape
from rhombot.core.utils.errors import InputWarning


def opened(folder, tiles, robots):
    def column(rows):
        return {str(i): {"node": {"x": 0, "y": y}} for i, y in enumerate(rows)}

    path = folder / "a.json"
    path.write_text(json.dumps({"tiles": column(range(tiles)), "robots": column(robots)}))
    return [-y for _, y, _ in read_shape(path).agents]


@pytest.mark.filterwarnings("error::rhombot.core.utils.errors.InputWarning")
def test_every_robot_is_an_agent_in_order(tmp_path):
    assert opened(tmp_path, 4, [2, 0, 3]) == [2, 0, 3]


def test_robots_off_the_tiles_move_or_are_left_out(tmp_path):
    with pytest.warns(InputWarning, match="moved 1 robot from"):
        assert opened(tmp_path, 4, [1, 4, 0]) == [1, 3, 0]
    with pytest.warns(InputWarning, match="kept 2 of 4 robots"):
        assert opened(tmp_path, 2, [1, 9, 1, 0]) == [1, 0]
