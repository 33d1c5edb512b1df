"""From scores to answers: the ranking of classes, the fusion of models, and the search for words.

Everything here works on arrays of log scores, so it serves every model family alike.
"""
