"""The public Python interface. docs/python.md is its manual.

`model` has `Model` and `load`, and `characters` and `lines` the class of each kind. `pages` has
`read`, and `training` has `train`. `collections` and `index` are for many pages at once.
"""

from hwrkit.api.model import Model, from_parts

__all__ = ["Model", "from_parts"]  # pickles name them here
