"""Two pages for a browser on this machine: the drawing pad, and `review` for proofreading.

`guards` has the server that they share. `server` has the pad's routes, and `session` its model and
the files that keep what it is taught; `writing` reads joined ink there. `review_server` and
`proofs` are the same for `review`. `static/` has the pages.
"""
