"""Read a system from its YAML file. Recognition does not, and so starts without PyYAML."""

from hwrkit.config.files import Overrides, read_config
from hwrkit.errors import located
from hwrkit.io.atomic import StrPath
from hwrkit.system.line_system import LineSystem
from hwrkit.system.system import System, reads_lines


def read_system(path: StrPath, overrides: Overrides = ()) -> System | LineSystem:
    """`path` is a file or `preset:NAME`. See `read_config` for the overrides."""
    config = read_config(path, overrides)
    with located(path):
        return (LineSystem if reads_lines(config) else System).parse(config)
