"""The kind of model that gives a sample of one character a label.

`system` has its config, `model` its trained form, `codec` its file, and `decoding` its part of the
program `decode`.
"""
