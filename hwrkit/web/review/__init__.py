"""Proofreading in the browser.

A `proof` is one page with its file, and a `folder` all of them. `correcting` and `shaping` make the
changes that a person asks for, and `showing` what the browser gets. `learning`, `finding` and
`form_file` are behind their buttons. `server` has the routes.
"""
