# What `hwrkit train` uses for images of lines: a small CTC network and a character 7-gram.
# Training ends after these minutes or these epochs, whichever comes first.
features:
  type: line_pixels
  height: 40
  density: 9

model:
  type: ctc

training:
  minutes: 20
  epochs: 200
