"""From scores to answers. Everything here works on log scores, so it serves every family alike.

For characters that is the ranking of classes, the fusion of models, and the search for words of
known letters. For lines it is one beam search, `_line_beam`, which walks a topology, the language
models, and a constraint that is made from a pattern or a list of words.
"""
