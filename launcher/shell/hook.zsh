if (( $+functions[command_not_found_handler] )) && [[ $functions[command_not_found_handler] != *_dosd_* ]]; then
  functions[_dosd_earlier_handler]=$functions[command_not_found_handler]
fi

command_not_found_handler() {
  local program
  if program=$(DOSPATH=${DOSPATH-} "$_dosd_find" "$1"); then
    DOSPATH=${DOSPATH-} "$_dosd_dos" -- "$program" "${@:2}"
  elif (( $+functions[_dosd_earlier_handler] )); then
    _dosd_earlier_handler "$@"
  else
    print -ru2 -- "zsh: command not found: $1"
    return 127
  fi
}

# Suffix aliases let ./EDIT.EXE work without binfmt_misc.
_dosd_run_file() {
  if [[ $1 == */* ]]; then "$_dosd_dos" -- "$@"; else command "$@"; fi
}
() {
  local suffix
  for suffix in com COM exe EXE bat BAT; do
    (( $+saliases[$suffix] )) || alias -s $suffix=_dosd_run_file
  done
}
