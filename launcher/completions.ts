import { OPTION_TABLE, type OptionSpec } from "../daemon/request/option_table.ts";
import { COMMANDS, type Shell } from "./commands.ts";

const commands = Object.entries(COMMANDS);

export function quote(text: string, shell: Shell): string {
  return `'${shell === "fish" ? text.replace(/['\\]/g, "\\$&") : text.replaceAll("'", "'\\''")}'`;
}

function spellings({ name, short }: OptionSpec): string[] {
  return short ? [`-${short}`, `--${name}`] : [`--${name}`];
}

function bash(): string {
  const withChoices = OPTION_TABLE.filter(({ choices }) => choices);
  return `_dos() {
  local word=\${COMP_WORDS[COMP_CWORD]} words= at
  for ((at = 1; at < COMP_CWORD; at++)); do
    case \${COMP_WORDS[at]} in
      ${OPTION_TABLE.filter(({ value }) => value).flatMap(spellings).join(" | ")} | = | :) ((++at)) ;;
      -*) ;;
      *) return ;;
    esac
  done
  case \${COMP_WORDS[COMP_CWORD - 1]} in
${withChoices.map(({ name, choices }) => `    --${name}) words='${choices!.join(" ")}' ;;`).join("\n")}
    *) [[ $word != -* ]] || words='${OPTION_TABLE.map(({ name }) => `--${name}`).join(" ")}' ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
_dosd() {
  local words=
  case $COMP_CWORD:\${COMP_WORDS[1]} in
    1:*) words='${Object.keys(COMMANDS).join(" ")} --help --version' ;;
${commands.map(([name, { words }]) => `    2:${name}) words='${words.join(" ")}' ;;`).join("\n")}
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "\${COMP_WORDS[COMP_CWORD]}")
}
complete -o default -F _dos dos
complete -o default -F _dosd dosd`;
}

function zsh(): string {
  const escape = (text: string) => text.replace(/[[\]:]/g, "\\$&");
  const options = OPTION_TABLE.flatMap((spec) => {
    const values = spec.choices ? `(${spec.choices.join(" ")})` : "_files";
    const argument = spec.value ? `:${escape(spec.value)}:${values}` : "";
    return spellings(spec).map((word) =>
      `${spec.repeatable ? "*" : ""}${word}[${escape(spec.help)}]${argument}`
    );
  });
  return `_dos() {
  if [[ $service == dos ]]; then
    _arguments -S -A '-*' ${options.map((option) => quote(option, "zsh")).join(" \\\n      ")} '*:file:_files'
    return
  fi
  local -a choices=(${commands.map(([name, { help }]) => quote(`${name}:${help}`, "zsh")).join("\n    ")})
  case $CURRENT:$words[2] in
    2:*) _describe command choices ;;
${commands.map(([name, { words }]) => `    3:${name}) compadd -- ${words.join(" ")} ;;`).join("\n")}
    *) _files -/ ;;
  esac
}`;
}

function fish(): string {
  const options = OPTION_TABLE.map(({ name, short, value, choices, help }) => {
    const argument = choices ? ` -x -a '${choices.join(" ")}'` : value ? " -r" : "";
    return `complete -c dos -l ${name}${short ? ` -s ${short}` : ""}${argument} -d ${quote(help, "fish")}`;
  });
  const subcommands = commands.flatMap(([name, { help, words }]) => [
    `complete -c dosd -f -n __fish_use_subcommand -a ${name} -d ${quote(help, "fish")}`,
    `complete -c dosd -f -n '__fish_seen_subcommand_from ${name}' -a '${words.join(" ")}'`,
  ]);
  return [...options, ...subcommands].join("\n");
}

/** Completions for both `dos` and `dosd`. */
export function completions(shell: Shell): string {
  return { bash, zsh, fish }[shell]();
}
