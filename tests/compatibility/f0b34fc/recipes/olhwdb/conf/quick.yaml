# Trains in about 3 minutes on two cores.
# Pen directions, LDA with discriminative tuning, and MQDF.
extends: preset:ink_mqdf
