# Baum-Welch on all the data, until dev stops improving.
features:
  type: lines

model:
  type: dhmm

training:
  iterations: 60
  stop_on_dev: true
  refit_iterations: 2
