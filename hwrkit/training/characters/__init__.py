"""Train a model for single characters.

`steps` has the steps: initialise, accumulate, estimate, discriminate, calibrate. `schedule` puts
them in order, and `trainer` offers them to the programs. The other modules change a trained model.
"""
