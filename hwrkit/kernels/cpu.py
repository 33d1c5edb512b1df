"""Choose the build of the vector kernels that suits this processor."""

import os
from collections.abc import MutableSequence

from hwrkit.errors import HwrkitError
from hwrkit.kernels._cpu import instruction_sets


def chosen_instruction_set() -> str:
    """Name the instruction set to use: HWRKIT_SIMD, or else the widest that the processor has."""
    available = instruction_sets()
    name = os.environ.get("HWRKIT_SIMD") or available[-1]
    if name not in available:
        raise HwrkitError(
            f"HWRKIT_SIMD is {name}. Unset it, or use one of: {', '.join(available)}."
        )
    return name


def use_chosen_kernels(package_path: MutableSequence[str]) -> None:
    """Make imports look first in the chosen build's folder, given a package's `__path__`."""
    package_path.insert(0, os.path.join(package_path[0], chosen_instruction_set()))
