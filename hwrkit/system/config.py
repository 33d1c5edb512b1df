"""Read a system from its YAML file. Recognition does not, and so starts without PyYAML."""

from hwrkit.config.files import Overrides, read_config
from hwrkit.errors import located
from hwrkit.io.atomic import StrPath
from hwrkit.system.system import System


def read_system(path: StrPath, overrides: Overrides = ()) -> System:
    """`path` is a file or `preset:NAME`. See `read_config` for the overrides."""
    config = read_config(path, overrides)
    with located(path):
        return System.parse(config)
