"""Front ends, which turn each sample into a matrix of features, and distortions for training.

A front end is a frozen dataclass of its config keys. It makes one `Layout` of matrix, and a model
family says which layout it reads, so any front end and model that agree can be combined. A last
step may be learned from data, as PCA and codebooks are. Kernels get a whole `Batch` at a time.

The front ends lie in `characters/`, `lines/` and `ink/`, by what they read. `cleaning/` prepares
a character's image or strokes for them. What all of them share is here.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
