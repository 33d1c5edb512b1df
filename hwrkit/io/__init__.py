"""Samples, and what hwrkit stores: Kaldi tables, data directories and the container of model files.

Everything is written whole or not at all, and every format has a version. Nothing here knows what
a model is; outside formats belong to `corpora`.
"""
