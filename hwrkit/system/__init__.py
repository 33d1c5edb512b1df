"""A system, its trained form, and the file that holds that.

A `System` is one YAML file: a front end, a model and how to train it. Training it gives a model,
which holds all that recognition needs, and `model_file` is that model's codec. `registry` maps the
`type` names of a config to their classes. `page_reader`, `form_reader` and `ink_stream` put a model
for lines to work.
"""
