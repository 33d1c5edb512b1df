"""How far to trust an answer: calibration, outlier scores and rejection.

Raw scores only rank the classes. Calibration, fitted on dev data, makes them probabilities. An
outlier score says that a sample is like none of the classes, and rejection turns the resulting
confidence into a decision, for a wanted error rate.
"""
