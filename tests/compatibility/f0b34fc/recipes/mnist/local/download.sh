#!/usr/bin/env bash
# Download MNIST into DIR, and verify it.
#
# usage: download.sh DIR
#
# MNIST_MIRRORS may list other folders to download from, as URLs.
set -euo pipefail
source "$(dirname -- "$0")/../../utils/step.sh"

mirrors=${MNIST_MIRRORS:-"https://ossci-datasets.s3.amazonaws.com/mnist
  https://storage.googleapis.com/cvdf-datasets/mnist"}
parse_options "" 1 "$@"

while read -r name md5; do
  urls=()
  for mirror in $mirrors; do urls+=("$mirror/$name"); done
  # A file gets its name only once it is verified.
  [[ -f ${operands[0]}/$name ]] || hwrkit download-file --md5 "$md5" "${operands[0]}/$name" "${urls[@]}"
done <<END
train-images-idx3-ubyte.gz 6bbc9ace898e44ae57da46a324031adb
train-labels-idx1-ubyte.gz a25bea736e30d166cdddb491f175f624
t10k-images-idx3-ubyte.gz 2646ac647ad5339dbf082846283269ea
t10k-labels-idx1-ubyte.gz 27ae3e4e09519cfbb04c329615203637
END
