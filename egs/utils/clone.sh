# shellcheck shell=bash
# Source this after environment.sh, to get collections that are published as git repositories.

# clone_at URL COMMIT DIR: unless DIR is there, make it of the files of that commit.
clone_at() {
  local draft
  [[ ! -d $3 ]] || return 0
  say "cloning $1"
  draft=$(dirname -- "$3")/.${3##*/}.partial
  git init --quiet -- "$draft"
  git -C "$draft" fetch --quiet --depth=1 "$1" "$2" </dev/null ||
    die "could not clone $1. Run this again, or put its files in $3."
  git -C "$draft" checkout --quiet --force FETCH_HEAD
  rm -rf -- "$draft/.git"
  mv -- "$draft" "$3"
}
