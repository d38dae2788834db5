/** Random programs, with loops, calls, jump tables and self-modification, end alike on all tiers. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import type { Cpu } from "../../daemon/cpu/cpu.ts";
import { decode } from "../../daemon/cpu/decoder.ts";
import { Seg, Stop } from "../../daemon/cpu/layout.ts";
import { bareCpu } from "../support/bare_cpu.ts";
import { assemble } from "../support/nasm.ts";
import { checkProperty } from "../support/property.ts";
import { describe, enterProtectedMode } from "../support/protected_cpu.ts";
import { Random } from "../support/random.ts";

/** FAR is a second code segment over the same bytes. */
const CODE = 0x3_0000, FAR = CODE - 0x120, COMPARED = 0x4_0000;
const MACHINES = ["real", "A20 off", "16-bit", "limited", "flat"] as const;
const CONDITIONS = "o no b ae e ne be a s ns p np l ge le g".split(" ");

/** Any valid instruction that goes on to the next, and leaves segment registers, TF and the FPU alone. */
function straight(random: Random, code32: boolean): string {
  for (;;) {
    const prefixes = [
      ...random.below(3) ? [] : [0x66],
      ...code32 ? [0x67] : [],
      ...random.below(8) ? [] : [0x0f],
    ];
    const bytes = Uint8Array.from([...prefixes, ...random.bytes(40)]);
    const instruction = decode(bytes, 0, code32);
    if (!instruction) continue;
    const { row, length, segmentOverride, address32 } = instruction;
    const loadsSegment = row.opcode === 0x8e || /^l.s$/.test(row.name) ||
      (row.name === "pop" && !row.operands.length);
    const excluded = row.interpreted || loadsSegment ||
      /^(f|wait|popf|into|bound|enter|leave)/.test(row.name);
    const movesStack = /pop|push/.test(row.name);
    // Through BP an address could reach the return addresses on the stack.
    if (instruction.address?.segment === Seg.SS) continue;
    if (row.flow !== "next" || excluded || movesStack || segmentOverride !== undefined || address32) continue;
    return `db ${[...bytes.slice(0, length)]}\nmov esp, [gs:saved_sp]`;
  }
}

function program(random: Random, machine: typeof MACHINES[number]): string {
  const code32 = machine === "flat" || machine === "limited", origin = machine === "flat" ? CODE : 0;
  const real = machine === "real" || machine === "A20 off";
  const blocks = 4 + random.below(14), functions = 3, word = code32 ? "dd" : "dw", bx = code32 ? "ebx" : "bx";
  const anywhere = () => `block${random.below(blocks)}`;
  let patches = 0;
  // Accesses that share one check, near the edges of segments too.
  const fields = () => {
    const [ax, bp, si] = ["ax", "bp", "si"].map((name) => code32 ? `e${name}` : name);
    const near = (base: string, from: number) => `[${base} + ${from + random.below(24)}]`;
    const access = () =>
      random.pick([
        `add ${random.pick(["al", "cx", "edx"])}, ${near(si, -12)}`,
        `xor ${near(si, -12)}, ${random.pick(["ah", "dx", "ecx"])}`,
        `sub ${near(bp, -100)}, ${random.pick(["ah", "dx", "ecx"])}`,
        `add ${ax}, ${near(bp, -100)}`,
        `push ${ax}\npush cx\npop dx\npop ${ax}`,
        `${random.pick(["inc", "dec"])} ${si}`,
        `lea ${si}, ${near(si, -12)}`,
      ]);
    const edge = code32 ? random.pick([0, 0xfe00, 0x9000]) : random.pick([0, 0xfe00, 0x10000, 0x9000]);
    const start = `movzx esi, cl\nand esi, 31\nadd ${si}, ${
      (edge + random.below(24) - 20) & (code32 ? -1 : 0xffff)
    }`;
    return `push ${bp}\nlea ${bp}, [esp]\n${start}\n${
      Array.from({ length: 8 }, access).join("\n")
    }\npop ${bp}`;
  };
  const body = () =>
    Array.from({ length: random.below(6) }, () => {
      if (random.below(6)) return straight(random, code32);
      const at = `patch${patches++}`;
      return random.pick([
        `push ${bx}\npushf\npop ${bx}\nxor [gs:sum], bx\npop ${bx}`,
        `mov [gs:${at} + 1], cl\n${at}: add al, 5`,
        `${at}: mov dl, 5\ninc byte [gs:${at} + 1]`,
        `xor byte [gs:${at}], 28h\n${at}: add al, ch`,
        `${at}: inc ${bx}\nxor byte [gs:${at}], 8`,
        `push ds\npop es`,
        fields(),
        fields(),
        fields(),
        `and ecx, 63\na16 ${
          random.pick(["rep movsb", "rep stosw", "repe cmpsb", "repne scasb", "rep movsd"])
        }`,
      ]);
    }).join("\n");
  const ending = (index: number) => {
    const ahead = `block${index + 1 + random.below(blocks - index)}`, condition = random.pick(CONDITIONS);
    const spend = "dec word [gs:fuel]\njs done";
    return random.pick([
      `j${condition} ${ahead}`,
      `j${condition} ${ahead}\nj${random.pick(CONDITIONS)} block${index + 1}\n${body()}`,
      `${spend}\n${body()}\nj${condition} ${anywhere()}`,
      `call function${random.below(functions)}`,
      ...real ? [`call ${FAR >> 4}:far_function - ${FAR - CODE}`, `int 80h`] : [],
      `${spend}\nand ${bx}, 7\nimul ${bx}, ${code32 ? 4 : 2}\njmp [gs:table + ${bx}]`,
    ]);
  };
  const farFunction = (end: string, index: number) =>
    `${index ? "handler" : "far_function"}: mov [gs:saved_sp], esp\n${body()}
    lea esp, [esp + ${4 + 2 * index}]\nmov [gs:saved_sp], esp\nlea esp, [esp - ${4 + 2 * index}]\n${end}`;
  return `bits ${code32 ? 32 : 16}
    org ${origin}
    start: mov esp, ${origin ? 0x2_8000 : 0x8000}
    mov [gs:saved_sp], esp
    ${real ? `mov dword [fs:0], (${FAR >> 4} << 16) + handler - ${FAR - CODE}` : ""}
    dec word [gs:fuel]
    js done
    ${Array.from({ length: blocks }, (_, index) => `block${index}:\n${body()}\n${ending(index)}`).join("\n")}
    block${blocks}: jmp start
    ${
    Array.from({ length: functions }, (_, index) =>
      `function${index}: mov [gs:saved_sp], esp\n${body()}\nlea esp, [esp + ${
        code32 ? 4 : 2
      }]\nmov [gs:saved_sp], esp\nlea esp, [esp - ${code32 ? 4 : 2}]\nret`).join("\n")
  }
    ${real ? ["retf", "iret"].map(farFunction).join("\n") : ""}
    done: hlt
    fuel: dw 400
    sum: dw 0
    saved_sp: dd 0
    table: ${word} ${Array.from({ length: 8 }, anywhere)}`;
}

/** Runs to the final HLT. An exception starts the program again, with the flags cleared. */
function run(
  cpu: Cpu,
  machine: typeof MACHINES[number],
  image: Uint8Array,
  seed: number,
  hotThreshold: number,
  native = false,
) {
  const { regs, memory } = cpu, random = new Random(seed), start = machine === "flat" ? CODE : 0;
  cpu.reset();
  cpu.configure({ tier: { native, hotThreshold }, fastFpu: false });
  memory.fill(0, COMPARED, 0);
  memory.write(0, new Uint8Array(Uint32Array.from({ length: 0x4000 }, () => random.operand()).buffer));
  memory.write(CODE, image);
  if (machine === "flat") enterProtectedMode(cpu);
  else if (machine === "real" || machine === "A20 off") {
    regs.cs = regs.gs = CODE >> 4;
    // The data keeps clear of the vector table, and FS:0 is vector 80h.
    regs.ds = regs.es = 0x100;
    regs.fs = 0x20;
    regs.ss = 0x2000;
    cpu.a20 = machine === "real";
  } else {
    const big = machine === "limited";
    enterProtectedMode(cpu, { base: CODE, limit: 0xffff, big }, { base: CODE, limit: 0xffff, big });
    regs.ds = regs.es = describe(cpu, 2, { limit: 0xfdff });
  }
  if (cpu.protectedMode && machine !== "flat") {
    regs.ss = describe(cpu, 3, { base: 0x2_0000, limit: 0xffff, big: machine === "limited" });
  }
  for (const name of ["eax", "ebx", "ecx", "edx", "esi", "edi", "ebp"] as const) {
    regs[name] = random.operand();
  }
  regs.eip = start;

  const exceptions: string[] = [];
  for (let slices = 0;; slices++) {
    assert.ok(slices < 100_000, "the program ends");
    // Short slices make the JIT sample often, and so compile regions anew with their registers in locals.
    cpu.budget = hotThreshold ? 1 + random.below(seed & 1 ? 12 : 3000) : 1000;
    const stop = cpu.run();
    if (stop === Stop.HALT || (stop === Stop.EXCEPTION && memory.u8(regs.linear("cs", regs.eip)) === 0xf4)) {
      break;
    }
    if (stop !== Stop.EXCEPTION) continue;
    exceptions.push(`${cpu.stopDetail} at ${regs.eip}`);
    regs.eip = start;
    regs.flags = 0;
  }
  return { context: cpu.saveContext().slice(1, 10), flags: regs.flags, exceptions };
}

Deno.test("random programs end in the same state on all tiers", () => {
  const reference = bareCpu("interpreter"), compiled = bareCpu("wasm"), mixed = bareCpu("native");
  const property = fc.property(
    fc.integer(),
    fc.constantFrom(...MACHINES),
    fc.constantFrom(1, 2, 9, 60),
    (seed, machine, hot) => {
      const image = assemble(
        program(new Random(seed), machine),
      );
      const expected = run(reference, machine, image, seed, 0);
      // These programs rewrite themselves so often that the native tier keeps making way for WebAssembly.
      for (const cpu of [compiled, mixed]) {
        assert.deepEqual(run(cpu, machine, image, seed, hot, cpu === mixed), expected);
        assert.equal(Buffer.compare(cpu.memory.view(0, COMPARED), reference.memory.view(0, COMPARED)), 0);
      }
    },
  );
  checkProperty(property, 250);
  assert.ok(compiled.tiers.jit.compilations > 250);
});
