"""Front ends for the image of one character.

They draw ink as an image first. Only `chain_codes` can also follow the pen itself.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
