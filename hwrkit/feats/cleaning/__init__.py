"""Prepare a character for a front end.

`images` cuts the ink out of a scan or a photo, with the help of `paper`, `rules` and `pen_width`.
`conversion` draws ink as an image and drops its stray taps. `shared_samples` keeps the results.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
