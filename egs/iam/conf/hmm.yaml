# Trains in about 8 minutes on two cores.
# A GMM-HMM on sliding windows.
extends: preset:lines_hmm
