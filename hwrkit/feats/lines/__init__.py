"""Front ends for the image of a line of text.

`text_line` analyses the writing's centre line, slant and size. `image_lines` redraws it upright at
a standard size, and extracts columns of pixels or windows of gradients.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
