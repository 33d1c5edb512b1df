# shellcheck shell=bash
# Option parsing for scripts. Source environment.sh first.

# Print the comment that opens the calling script.
show_help() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

# parse_options "NAME ..." OPERAND_COUNT "$@"
#
# `--some-name value` and `--some-name=value` set the variable some_name, which must hold its
# default. That default gives the type: a number, true or false, or any text. A switch may omit
# its value. `--set`, if it is among the names, adds to the array `overrides`. The other
# arguments go to the array `operands`.
parse_options() {
  local known=$1 count=$2 name value variable
  shift 2
  operands=() overrides=()
  while (($#)); do
    case $1 in
      -h | --help) show_help; exit 0 ;;
      --) shift; operands+=("$@"); break ;;
      --*) ;;
      *) operands+=("$1"); shift; continue ;;
    esac
    name=${1%%=*} name=${name#--} name=${name//_/-} variable=${name//-/_}
    [[ $name =~ ^[a-z-]+$ && " $known " == *" $name "* ]] || unknown_name option "--$name" "$known" --
    if [[ $1 == *=* ]]; then
      value=${1#*=}
    elif [[ ${!variable:-} =~ ^(true|false)$ && ! ${2:-} =~ ^(true|false)$ ]]; then
      value=true
    else
      (($# > 1)) || die "--$name needs a value. See --help."
      shift
      value=$1
    fi
    shift
    set_option "$name" "$variable" "$value"
  done
  ((${#operands[@]} == count)) || die "takes $count arguments, not ${#operands[@]}. See --help."
}

set_option() {
  local name=$1 variable=$2 value=$3
  if [[ $name == set ]]; then
    overrides+=("--set=$value")
    return
  elif [[ ${!variable} =~ ^[0-9]+$ ]]; then
    [[ $value =~ ^[0-9]{1,9}$ ]] || die "--$name is '$value'. Use a whole number."
    value=$((10#$value))
  elif [[ ${!variable} =~ ^(true|false)$ ]]; then
    [[ $value =~ ^(true|false)$ ]] || die "--$name is '$value'. Use true or false."
  fi
  printf -v "$variable" %s "$value"
}

# unknown_name KIND NAME "KNOWN ..." [PREFIX]
unknown_name() {
  die "unknown $1 $2. $(hwrkit_python -c '
import sys
from hwrkit.errors import suggest
print(suggest(sys.argv[1], [sys.argv[3] + name for name in sys.argv[2].split()]))
' "$2" "$3" "${4:-}")"
}
