#!/usr/bin/env bash
# Measure the dev error for each mix of some settings, and write OUT.tsv and OUT.png.
#
# usage: sweep.sh [--set SECTION.KEY=VALUE] CONF TRAIN_DIR DEV_DIR OUT "KEY=A B; KEY=C D"
#  e.g.: sweep.sh conf/fcm_paper.yaml data/fit data/dev studies/alpha "model.alpha=0.5 1 2"
#
# The last key goes on the x axis. A finished sweep is not repeated.
set -euo pipefail
source "$(dirname -- "$0")/../utils/step.sh"

parse_options "set" 5 "$@"
conf=${operands[0]} train=${operands[1]} dev=${operands[2]} out=${operands[3]}
IFS=';' read -ra settings <<<"${operands[4]//$'\n'/ }"
varied=() first_mix=()
for setting in "${settings[@]}"; do
  read -r setting <<<"$setting"
  varied+=("--vary=$setting") first_mix+=("--set=${setting%% *}")
done

inputs=$(hwrkit fingerprint --conf "$conf" "${overrides[@]}" "${first_mix[@]}" "$train" "$dev")
inputs+=" ${varied[*]}"
if is_current "$out.done" "$inputs" "$out".{tsv,png}; then
  say "$out.png is up to date"
  exit 0
fi
mkdir -p -- "$(dirname -- "$out")"
hwrkit sweep-config "${overrides[@]}" "${varied[@]}" --plot "$out.png" "$conf" "$train" "$dev" \
  >"$out.tsv.tmp"
mv "$out.tsv.tmp" "$out.tsv"
mark_current "$out.done" "$inputs" "$out".{tsv,png}
say "wrote $out.png"
