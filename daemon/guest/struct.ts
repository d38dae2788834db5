import type { Memory } from "../cpu/memory.ts";

/** A field's offset and type. A number is the length of a text field, one character for each byte. */
export type Field = readonly [offset: number, type: "u8" | "u16" | "u32" | number];

export type Struct<F extends Record<string, Field>> =
  & { -readonly [K in keyof F]: F[K][1] extends number ? string : number }
  & { readonly address: number };

export interface StructType<F extends Record<string, Field>> {
  /** A live view: reading and assigning its fields reads and writes guest memory. */
  at(memory: Memory, address: number): Struct<F>;
  offsetOf(field: keyof F): number;
}

interface StructView {
  guestMemory: Memory;
  address: number;
}

function accessors([offset, type]: Field): PropertyDescriptor & ThisType<StructView> {
  if (typeof type === "number") {
    return {
      get(): string {
        return this.guestMemory.text(this.address + offset, type, -1);
      },
      set(text: string): void {
        const memory = this.guestMemory, at = this.address + offset;
        memory.setText(at, text.slice(0, type));
        if (text.length < type) memory.fill(at + text.length, type - text.length, 0);
      },
    };
  }
  return {
    get(): number {
      const memory = this.guestMemory, at = this.address + offset;
      return type === "u8" ? memory.u8(at) : type === "u16" ? memory.u16(at) : memory.u32(at);
    },
    set(value: number): void {
      const memory = this.guestMemory, at = this.address + offset;
      if (type === "u8") memory.setU8(at, value);
      else if (type === "u16") memory.setU16(at, value);
      else memory.setU32(at, value);
    },
  };
}

/** Declares a guest structure: `struct({ owner: [1, "u16"], name: [8, 8] })`. */
export function struct<const F extends Record<string, Field>>(fields: F): StructType<F> {
  class View implements StructView {
    constructor(readonly guestMemory: Memory, readonly address: number) {}
  }
  for (const name in fields) Object.defineProperty(View.prototype, name, accessors(fields[name]));
  return {
    at: (memory, address) => new View(memory, address) as unknown as Struct<F>,
    offsetOf: (field) => fields[field][0],
  };
}
