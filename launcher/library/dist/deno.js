import {
  ByteQueue,
  CallTable,
  farPointer,
  farToLinear,
  fromBcd,
  hex,
  invocationOf,
  lazy,
  linear,
  portsOf,
  struct,
  toBcd
} from "./shared.js";

// launcher/library/deno_command.ts
var DosCommand = class extends Deno.Command {
  /** `program` is a .COM, .EXE or .BAT file or a built-in command, found as `dos` finds it. */
  constructor(program, options = {}) {
    const { executable, ...settings } = invocationOf(program, options, Deno.env.toObject());
    super(executable, settings);
  }
};
export {
  ByteQueue,
  CallTable,
  DosCommand,
  farPointer,
  farToLinear,
  fromBcd,
  hex,
  lazy,
  linear,
  portsOf,
  struct,
  toBcd
};
