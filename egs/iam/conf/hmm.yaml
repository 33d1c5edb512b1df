# Trains in about 5 minutes on two cores.
# A GMM-HMM on sliding windows.
extends: preset:lines_hmm
