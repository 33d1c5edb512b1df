"""The drawing pad: one local page, to try a model and teach it.

`server` has the routes and their guards, `session` the model and the files that keep what it is
taught, and `static/` the page.
"""
