"""Read YAML files, and turn their sections into checked dataclasses.

The fields of a dataclass are the keys of its section, and their annotations are the limits. So a
key is declared once, beside the code that uses it. `presets/` holds the configs of `hwrkit train`.
"""
