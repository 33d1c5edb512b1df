#!/usr/bin/env bash
# Repeat the finite-context paper's figures 4.7 to 4.16, on a dev set in place of its test set.
# Then search for the template of fcm_searched.
#
# usage: fcm_studies.sh DATA OUT_DIR
set -euo pipefail
here=$(dirname -- "$0")
source "$here/../../utils/step.sh"

parse_options "" 2 "$@"
data=${operands[0]} out=${operands[1]}

hwrkit subset-data-dir --fraction 0.1 --rest "$data/fit" "$data/train" "$data/dev"

# study NAME SETTINGS [--set ...]: vary the paper's starting point.
study() {
  "$here/../../steps/sweep.sh" \
    --set features.deskew=false --set features.threshold=128 \
    --set model.template=zigzag --set model.depth=33 --set model.alpha=1 "${@:3}" \
    "$here/../conf/fcm_paper.yaml" "$data/fit" "$data/dev" "$out/$1" "$2"
}

depths="model.depth=1 4 10 18 26 33 40 48"
for template in horizontal vertical zigzag; do
  study "depth_$template" "features.deskew=false true; features.size=16 20 24 28; $depths" \
    --set "model.template=$template"
done
study template "model.template=horizontal vertical zigzag; $depths" --set features.size=28
study threshold "features.threshold=0 16 32 49 64 96 128 160 192 224"
study alpha "model.alpha=0.01 0.1 0.25 0.5 1 1.5 2 3 4 6"

hwrkit search-template --tries 49 "$here/../conf/fcm_area.yaml" "$data/fit" "$data/dev" |
  tee "$out/template.yaml" >&2
