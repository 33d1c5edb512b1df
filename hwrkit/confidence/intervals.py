"""How far a measured rate may be from the true one."""

import math

NO_EXPECTATION = "expected accuracy: unknown, since no sample could be held out"


def wilson_interval(errors: int, samples: int) -> tuple[float, float]:
    """Find the Wilson interval, in which the true share lies with 95% confidence."""
    z = 1.959964
    spread = z * math.sqrt(errors * (samples - errors) / samples + z * z / 4)
    return max(errors + z * z / 2 - spread, 0) / (samples + z * z), (
        errors + z * z / 2 + spread
    ) / (samples + z * z)
