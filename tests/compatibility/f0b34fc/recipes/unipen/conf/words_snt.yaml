# Words, from our n-tuple. The recipe adds the language model.
extends: preset:ntuple
