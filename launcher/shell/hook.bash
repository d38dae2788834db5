if declare -F command_not_found_handle >/dev/null && [[ $(declare -f command_not_found_handle) != *_dosd_* ]]; then
  eval "_dosd_earlier_handler$(declare -f command_not_found_handle | sed '1s/^command_not_found_handle//')"
fi

command_not_found_handle() {
  local program
  if program=$(DOSPATH=${DOSPATH-} "$_dosd_find" "$1"); then
    DOSPATH=${DOSPATH-} exec "$_dosd_dos" -- "$program" "${@:2}"
  elif declare -F _dosd_earlier_handler >/dev/null; then
    _dosd_earlier_handler "$@"
  else
    printf 'bash: %s: command not found\n' "$1" >&2
    return 127
  fi
}
