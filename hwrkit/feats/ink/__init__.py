"""Front ends that follow the pen.

`grid_exits` and `pen_directions` read one character, and `ink_lines` a line. `ink_drawing` draws a
line for the front ends that read images.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
