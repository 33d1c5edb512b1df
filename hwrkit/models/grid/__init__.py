"""The grid Markov chain: each cell of a grid knows which way the pen tends to leave it.

It is the simplest family, and the one to read first.
"""
