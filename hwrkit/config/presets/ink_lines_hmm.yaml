# For lines of ink, without PyTorch: a GMM-HMM along the pen's path, and a character 7-gram.
features:
  type: ink_path

model:
  type: hmm

search:
  max_active: 600
  lm_weight: 1
  adapted_lm_weight: 0.5
  character_bonus: 0
