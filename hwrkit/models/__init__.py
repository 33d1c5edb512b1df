"""The model families. Each is a package with its kernels beside it.

A `Scorer` gives a character a score for each class. A `FrameScorer` gives a line a score for each
frame and unit. Both see arrays, never files or labels, and most train from statistics that add up
over any split of the data. Nothing after this package knows which family it is talking to.
"""
