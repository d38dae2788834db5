import { Bytes } from "./bytes.ts";
import { Code, type Linker } from "./code.ts";
import type { Callee, Local, Type } from "./expr.ts";

/** A function written against the emitter. One that has results must end every path with `return`. */
export interface Routine extends Callee {
  readonly build: (code: Code, ...params: Local[]) => void;
}

export function routine(
  name: string,
  params: readonly Type[],
  results: readonly Type[],
  build: Routine["build"],
): Routine {
  return { name, params, results, build };
}

export interface Table {
  readonly name: string;
  readonly size: number;
  readonly entries: readonly Routine[];
}

const Section = { CUSTOM: 0, TYPE: 1, IMPORT: 2, FUNCTION: 3, TABLE: 4, EXPORT: 7, ELEMENT: 9, CODE: 10 };
const Kind = { FUNCTION: 0, TABLE: 1, MEMORY: 2 };
const FUNCREF = 0x70;
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

/** The module name of all imports. The memory is imported as "memory". */
export const IMPORTS = "env";

/** Builds a module that exports all its functions and tables by name. */
export class ModuleBuilder implements Linker {
  readonly #imports: Callee[] = [];
  readonly #routines: Routine[] = [];
  readonly #indices = new Map<Callee, number>();
  readonly #types: Callee[] = [];
  readonly #typeIndices = new Map<string, number>();
  readonly #importsCallees: boolean;

  /** Routines that the code calls become part of the module; with no `imports` given, they are imported. */
  constructor(imports?: readonly Callee[]) {
    this.#importsCallees = imports === undefined;
    for (const callee of imports ?? []) this.#indices.set(callee, this.#imports.push(callee) - 1);
  }

  functionIndex(callee: Callee): number {
    let index = this.#indices.get(callee);
    if (index === undefined) {
      this.#indices.set(callee, index = this.#indices.size);
      if (this.#importsCallees) this.#imports.push(callee);
      else this.#routines.push(callee as Routine);
    }
    return index;
  }

  typeIndex(callee: Callee): number {
    const key = `${callee.params}>${callee.results}`;
    let index = this.#typeIndices.get(key);
    if (index === undefined) this.#typeIndices.set(key, index = this.#types.push(callee) - 1);
    return index;
  }

  build(roots: readonly Routine[], tables: readonly Table[] = []): Uint8Array<ArrayBuffer> {
    const routines = this.#routines;
    if (this.#importsCallees) routines.push(...roots);
    else for (const root of [...roots, ...tables.flatMap((table) => table.entries)]) this.functionIndex(root);
    const bodies: ReturnType<Code["finish"]>[] = [];
    // The list grows as the code calls further routines.
    for (const routine of routines) {
      const code = new Code(this, routine.params);
      routine.build(code, ...code.params);
      if (routine.results.length > 0) code.unreachable();
      bodies.push(code.finish());
    }
    return this.#encode(bodies, tables);
  }

  #encode(bodies: ReturnType<Code["finish"]>[], tables: readonly Table[]): Uint8Array<ArrayBuffer> {
    const imports = this.#imports, routines = this.#routines;
    const module = new Bytes(), out = new Bytes();
    module.append(HEADER);
    const list = <T>(items: readonly T[], write: (item: T, index: number) => void): void => {
      out.unsigned(items.length);
      items.forEach(write);
    };
    const section = (id: number, write: () => void): void => {
      out.length = 0;
      write();
      module.byte(id);
      module.sized(out.view());
    };
    const named = (name: string, kind: number, index: number): void => {
      out.name(name);
      out.byte(kind);
      out.unsigned(index);
    };

    for (const callee of [...imports, ...routines]) this.typeIndex(callee);
    section(Section.TYPE, () =>
      list(this.#types, ({ params, results }) => {
        out.byte(0x60);
        out.sized(params);
        out.sized(results);
      }));
    section(Section.IMPORT, () =>
      list([...imports, undefined], (callee) => {
        out.name(IMPORTS);
        if (callee) return named(callee.name, Kind.FUNCTION, this.typeIndex(callee));
        named("memory", Kind.MEMORY, 0);
        // A known minimum lets V8 drop the trap bookkeeping of constant addresses.
        out.unsigned(64);
      }));
    section(Section.FUNCTION, () => list(routines, (routine) => out.unsigned(this.typeIndex(routine))));
    section(Section.TABLE, () =>
      list(tables, ({ size }) => {
        out.append([FUNCREF, 1]);
        out.unsigned(size);
        out.unsigned(size);
      }));
    section(Section.EXPORT, () => {
      out.unsigned(routines.length + tables.length);
      routines.forEach(({ name }, index) => named(name, Kind.FUNCTION, imports.length + index));
      tables.forEach(({ name }, index) => named(name, Kind.TABLE, index));
    });
    section(Section.ELEMENT, () =>
      list(tables, ({ entries }, index) => {
        out.append([2, index, 0x41, 0, 0x0b, 0]);
        list(entries, (entry) => out.unsigned(this.functionIndex(entry)));
      }));
    section(Section.CUSTOM, () => {
      out.name("metadata.code.branch_hint");
      list(bodies, ({ rareBranches }, index) => {
        out.unsigned(imports.length + index);
        list(rareBranches, (offset) => {
          out.unsigned(offset);
          out.byte(1);
          out.byte(0);
        });
      });
    });
    section(Section.CODE, () => list(bodies, ({ body }) => out.sized(body)));
    return module.view();
  }
}
