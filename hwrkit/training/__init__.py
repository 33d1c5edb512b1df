"""From a system and data to a model.

`steps` has the steps: initialise, accumulate, estimate, discriminate, calibrate. Statistics add up,
so the same steps serve threads, cluster jobs and updates. The small programs run one step each,
and `schedule` runs them all in one process. The other modules change a model that is trained.
"""

# The local scripts of copied recipes import these two from here.
from hwrkit.training.steps import calibrate, initialise

__all__ = ["calibrate", "initialise"]
