"""The drawing pad.

`server` has the routes. `session` holds the model, `lessons` the files that keep what it is taught,
and `writing` reads joined ink.
"""
