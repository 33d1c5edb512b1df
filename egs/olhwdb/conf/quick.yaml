# Pen directions, LDA and MQDF.
extends: preset:ink_mqdf
