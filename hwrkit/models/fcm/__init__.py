"""The finite-context model: a class is a compressor, and the one that needs the fewest bits wins.

Each pixel of a small quantised image is predicted from its context, the pixels under a template.
Training only counts how often each value followed each context.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
