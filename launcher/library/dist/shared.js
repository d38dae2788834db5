// daemon/common/bcd.ts
function toBcd(value) {
  return parseInt(String(value), 16);
}
function fromBcd(bcd) {
  return (bcd & 15) + (bcd >> 4 & 15) * 10 + (bcd >> 8 & 15) * 100 + (bcd >> 12 & 15) * 1e3;
}

// daemon/common/hex.ts
function hex(value, digits) {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

// daemon/common/lazy.ts
function lazy(create) {
  let value;
  return () => value ??= create();
}
function portsOf(device) {
  return {
    readByte: (port) => device().readByte(port),
    writeByte: (port, value) => device().writeByte(port, value)
  };
}

// daemon/guest/call_table.ts
function show(vdm, items) {
  return items.split(" ").filter((item) => item !== "").map((item) => {
    const [first, offset] = item.split(":");
    if (offset === void 0) {
      const digits = first.length === 3 ? 8 : /[lh]$/.test(first) ? 2 : 4;
      return `${first}=${hex(vdm.regs[first], digits)}`;
    }
    const address = vdm.regs.linear(first, vdm.regs[offset]);
    return JSON.stringify(vdm.memory.text(address));
  }).join(" ");
}
var CallTable = class {
  /** `label` starts each trace line, as in "21". */
  constructor(category, label, rows) {
    this.category = category;
    this.label = label;
    for (const row of rows) {
      if (this.#rows.has(row[0])) throw new Error(`two rows for call ${label}/${hex(row[0], 2)}`);
      this.#rows.set(row[0], row);
    }
  }
  category;
  label;
  #rows = /* @__PURE__ */ new Map();
  has(code) {
    return this.#rows.has(code);
  }
  /** Runs a call. For an unknown one it traces that and returns false: the caller sets the error. */
  dispatch(vdm, code, context) {
    const row = this.#rows.get(code);
    const categories = vdm.options.trace;
    if (categories.size > 0 && categories.has(this.category)) this.#runTraced(vdm, code, row, context);
    else row?.[2](context);
    return row !== void 0;
  }
  #runTraced(vdm, code, row, context) {
    const call = `${this.label}/${hex(code, 2)}`;
    if (!row) return vdm.trace(this.category, `${call} unimplemented (${show(vdm, "ax bx cx dx")})`);
    const [, name, handler, signature = ""] = row;
    const [inputs, results] = signature.split("->");
    const start = `${call} ${name}(${show(vdm, inputs)})`;
    let ending = " ...";
    try {
      handler(context);
      ending = results === void 0 ? "" : ` = ${show(vdm, results)}${vdm.regs.carry ? " CF" : ""}`;
    } catch (error) {
      if (error instanceof Error && error.message) ending = ` = ${error.message}`;
      throw error;
    } finally {
      vdm.trace(this.category, start + ending);
    }
  }
};

// daemon/guest/struct.ts
function accessors([offset, type]) {
  if (typeof type === "number") {
    return {
      get() {
        return this.guestMemory.text(this.address + offset, type, -1);
      },
      set(text) {
        const memory = this.guestMemory, at = this.address + offset;
        memory.setText(at, text.slice(0, type));
        if (text.length < type) memory.fill(at + text.length, type - text.length, 0);
      }
    };
  }
  return {
    get() {
      const memory = this.guestMemory, at = this.address + offset;
      return type === "u8" ? memory.u8(at) : type === "u16" ? memory.u16(at) : memory.u32(at);
    },
    set(value) {
      const memory = this.guestMemory, at = this.address + offset;
      if (type === "u8") memory.setU8(at, value);
      else if (type === "u16") memory.setU16(at, value);
      else memory.setU32(at, value);
    }
  };
}
function struct(fields) {
  class View {
    constructor(guestMemory, address) {
      this.guestMemory = guestMemory;
      this.address = address;
    }
    guestMemory;
    address;
  }
  for (const name in fields) Object.defineProperty(View.prototype, name, accessors(fields[name]));
  return {
    at: (memory, address) => new View(memory, address),
    offsetOf: (field) => fields[field][0]
  };
}

// daemon/common/byte_queue.ts
var FIRST_CAPACITY = 256;
var ByteQueue = class {
  #buffer = new Uint8Array(new ArrayBuffer(FIRST_CAPACITY));
  #start = 0;
  #end = 0;
  get length() {
    return this.#end - this.#start;
  }
  /** A view of what waits, good until the next `push`. */
  get bytes() {
    return this.#buffer.subarray(this.#start, this.#end);
  }
  /** The oldest byte, which stays. */
  get first() {
    return this.length > 0 ? this.#buffer[this.#start] : void 0;
  }
  push(data) {
    if (this.#end + data.length > this.#buffer.length) {
      const { bytes } = this;
      this.#buffer = new Uint8Array(Math.max(FIRST_CAPACITY, 2 * (bytes.length + data.length)));
      this.#buffer.set(bytes);
      [this.#start, this.#end] = [0, bytes.length];
    }
    this.#buffer.set(data, this.#end);
    this.#end += data.length;
  }
  /** Forgets the oldest bytes, or all. */
  drop(count = this.length) {
    this.#start += Math.min(count, this.length);
    if (this.length === 0) this.#start = this.#end = 0;
  }
  /** Removes the oldest bytes, or all, and gives a copy of them. */
  take(count = this.length) {
    const taken = this.bytes.slice(0, count);
    this.drop(count);
    return taken;
  }
};

// daemon/cpu/memory.ts
function linear(segment, offset = 0) {
  return segment * 16 + offset;
}
function farPointer(segment, offset) {
  return (segment << 16 | offset & 65535) >>> 0;
}
function farToLinear(pointer) {
  return linear(pointer >>> 16, pointer & 65535);
}

// launcher/installation.ts
import { fileURLToPath } from "node:url";
var dosExecutable = () => fileURLToPath(new URL("../../../shim/dos", import.meta.url));

// launcher/library/invocation.ts
function settingWords([key, value]) {
  const name = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  if (value === void 0) return [];
  return [typeof value === "boolean" ? `--${value ? "" : "no-"}${name}` : `--${name}=${value}`];
}
function driveWord([letter, drive]) {
  const { path, readOnly } = typeof drive === "string" ? { path: drive, readOnly: false } : drive;
  return `--drive=${letter.replace(/:$/, "")}=${path}:${readOnly ? "ro" : "rw"}`;
}
function invocationOf(program, options, ownVariables) {
  const { args = [], env = {}, clearEnv, hostEnv, drives = {}, flags = [], ...rest } = options;
  const { cwd, signal, stdin, stdout, stderr, ...settings } = rest;
  const inherited = Object.entries(ownVariables).filter(([name]) => !/^(DOS_|DOSD_OPTIONS$)/.test(name));
  return {
    executable: dosExecutable(),
    args: [
      ...Object.entries(settings).flatMap(settingWords),
      ...Object.entries(drives).map(driveWord),
      ...Object.entries(env).map(([name, value]) => `--env=${name}=${value}`),
      ...flags,
      "--",
      program instanceof URL ? decodeURIComponent(program.pathname) : program,
      ...args
    ],
    env: { ...clearEnv && Object.fromEntries(inherited), ...hostEnv },
    // Deno takes a key that is there but undefined for a choice.
    ...Object.fromEntries(
      Object.entries({ clearEnv, cwd, signal, stdin, stdout, stderr }).filter(([, value]) => value)
    )
  };
}

export {
  invocationOf,
  toBcd,
  fromBcd,
  hex,
  lazy,
  portsOf,
  CallTable,
  struct,
  ByteQueue,
  linear,
  farPointer,
  farToLinear
};
