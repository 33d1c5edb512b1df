"""The kind of model that reads a line of text.

`system` has its config, `model` its trained form, `codec` its file, and `decoding` its part of the
program `decode`.
"""
