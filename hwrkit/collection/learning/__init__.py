"""Learn a hand from pages whose lines have no transcripts of their own.

`aligning` lays a page's plain transcript on its lines. `pages` gathers the lines of all kinds of
page, and `rounds` labels them and trains on them in turn.
"""
