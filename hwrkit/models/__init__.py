"""The model families. Each is a package with a `Scorer`, and its kernels beside it.

A scorer sees arrays, never files or labels: it scores features for each class, gathers statistics
that add up over any split of the data, and estimates new parameters from them. Nothing after this
package knows which family it is talking to.
"""
