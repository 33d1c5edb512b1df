# For images of lines, without PyTorch: a GMM-HMM on sliding windows, and a character 7-gram.
features:
  type: line_windows

model:
  type: hmm

search:
  max_active: 600
  lm_weight: 1
  adapted_lm_weight: 0.5
  character_bonus: 0
