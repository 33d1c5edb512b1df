import pytest

from hwrkit import HwrkitError
from hwrkit.system.config import read_system

from helpers import FCM_CONFIG, write


def test_the_command_line_beats_the_file_which_beats_its_parent():
    write("conf/base.yaml", FCM_CONFIG)
    write("conf/a.yaml", "extends: base.yaml\nmodel: {depth: 5, alpha: 2}\n")
    system = read_system("conf/a.yaml", ["model.alpha=1e-3"])
    assert (system.model_options.depth, system.model_options.alpha) == (5, 0.001)
    assert system.front_end.size == 12


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_saved_on_windows(encoding):
    windows = write("a.yaml", FCM_CONFIG.replace("\n", "\r\n").encode(encoding))
    assert read_system(windows) == read_system(write("b.yaml", FCM_CONFIG))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("threshold", "treshold", "unknown key features.treshold. Did you mean threshold?"),
        ("model:", "modle:", "Did you mean model?"),
        ("type: fcm", "type: fmc", "Did you mean fcm?"),
        ("type: fcm,", "", "model.type is missing"),
        ("area", "aera", "Did you mean area?"),
        ("zigzag", "zigzak", "Did you mean zigzag?"),
        ("depth: 10", "depth: 49", "from 0 to 48"),
        ("depth: 10", "depth: yes", "whole number"),
        ("depth: 10", "depth: 10, alpha: .nan", "Use a number"),
        ("depth: 10", "depth: 10, depth: 9", "line 2: depth is set twice"),
        ("64", "[64, 32]", "rising"),
        ("10}", "10", "line 3"),
        ("model:", "extends: a.yaml\nmodel:", "extends itself"),
        ("size: 12", "size: &a 12, deskew: *a", "aliases"),
    ],
)
def test_mistakes_are_named(old, new, message):
    with pytest.raises(HwrkitError) as caught:
        read_system(write("a.yaml", FCM_CONFIG.replace(old, new)))
    assert str(caught.value).startswith("a.yaml")
    assert message in str(caught.value)
