# What `hwrkit train` uses for lines of ink: a small CTC network and a character 7-gram.
# Training ends after these minutes or these epochs, whichever comes first.
features:
  type: ink_path

model:
  type: ctc
  layers:
    - {units: 64, width: 6, stride_across: 2}
    - {units: 64}
    - {units: 128, width: 4, stride_across: 2}
    - {units: 128}
    - {units: 128, dilation: 2}
    - {units: 128, dilation: 3}
    - {units: 128}

training:
  minutes: 12
  epochs: 200

language:
  max_ngrams: 450000

search:
  beam: 7
  max_active: 32
