"""Character n-gram language models.

`NGrams` is a model as an ARPA file describes it, for reading, writing and measuring. `Automaton` is
the same model as arrays of states and arcs, which the searches walk and model files hold.
"""
