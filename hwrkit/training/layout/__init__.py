"""Train a model of layouts.

`labels` turns pages with their lines into samples, `crops` distorts parts of those, `targets` draws
the maps that the network should make of them, and `schedule` runs the training.
"""
