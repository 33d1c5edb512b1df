# What `hwrkit train` uses for images: the 2D-GMM-HMM. A state gets only as many Gaussians as its
# data can bear, so this serves five samples a class as well as five thousand.
features:
  type: gradients
  keep_aspect: 0.2

model:
  type: hmm2d
  gaussians: 32

training:
  iterations: 10
  refit_iterations: 2
