"""Left-to-right HMMs for lines: the topology, forced alignment, and the GMM-HMM.

Each symbol of the alphabet is a chain of states, and a transcript is its symbols' chains end to
end. CTC is the case of one state a symbol, so networks use this topology and aligner too.
"""
