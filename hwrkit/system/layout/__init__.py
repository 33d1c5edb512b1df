"""The kind of model that finds the lines of a page.

`system` has its config, `model` its trained form, `codec` its file, and `decoding` its part of the
program `decode`.
"""
