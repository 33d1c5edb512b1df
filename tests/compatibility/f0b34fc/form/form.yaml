version: 1
image: empty.png
fields:
  member: {box: [60, 170, 340, 76], type: text, words: members.txt}
  date: {box: [480, 170, 460, 76], model: "builtin:digits", pattern: '[0-3]\d[01]\d20\d\d'}
  amount: {box: [60, 320, 340, 76], model: "builtin:digits"}
  newsletter: {box: [60, 480, 40, 40], type: tick}
  receipt: {box: [300, 480, 40, 40], type: tick}
