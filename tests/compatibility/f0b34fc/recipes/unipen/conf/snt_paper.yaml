# The paper's scanning n-tuple: five tables of 9 ** 5 entries for each class.
features:
  type: chain_codes
  streams: [dynamic, static]

model:
  type: ntuple
  length: 5
  spacings: [[7, 10], [4, 7, 10]]
