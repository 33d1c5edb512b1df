"""Train a model for lines.

An HMM goes through the `steps`, and a network through `network_rounds`. `tuning` then fits the
search and the confidences. `schedule` puts them in order, and `trainer` offers them to the
programs.
"""
