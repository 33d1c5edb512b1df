"""A system, its trained form, and the file that holds that.

A *system* is one YAML file: a front end, a model and how to train it. Training it gives a *model*,
which holds all that recognition needs. Each *kind* of model has a package here with its system, its
model and that model's codec, and `kinds` is their registry. `registry` maps the `type` names of a
config to their classes.
"""
