"""N-gram language models, over the characters of words or of running text, and over words.

`counting` and `estimation` make one from text. `NGrams` is a model as an ARPA file describes it,
for reading, writing and measuring. `Automaton` is the same model as arrays of states and arcs,
which the searches walk and model files hold.
"""
