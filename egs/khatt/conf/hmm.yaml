# Trains in about 3 minutes on two cores.
# A GMM-HMM on sliding windows.
extends: preset:arabic_lines_hmm
