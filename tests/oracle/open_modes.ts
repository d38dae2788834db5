/** The open modes, for the families that sweep them. */

const SHARES = ["compatible", "deny-all", "deny-write", "deny-read", "deny-none"];
const ACCESSES = ["read", "write", "read-write"];

export const MODES: readonly { name: string; mode: number }[] = SHARES.flatMap((share, high) =>
  ACCESSES.map((access, low) => ({ name: `${share} ${access}`, mode: high << 4 | low }))
);

/** `attempt` and `attempt_path` are as `try` and `try_path`, and add the extended error of a failure. */
export const REPORTING = `
  %macro attempt 1-2+
    try %1, %2
    call explain
  %endmacro
  %macro attempt_path 2-3+
    text dx, %1
    attempt %2, %3
  %endmacro
  explain: jnc .done
    show_last_error
  .done: ret`;
