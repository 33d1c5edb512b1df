# Trains in about 7 minutes on two cores.
# A GMM-HMM on sliding windows.
extends: preset:lines_hmm
