/** The pages round the guest's memory are guards, so an access that our checks let through ends the test. */
import assert from "node:assert/strict";
import fc from "fast-check";
import { decode } from "../../daemon/cpu/decoder.ts";
import { GUEST_SIZE, Stop } from "../../daemon/cpu/layout.ts";
import { CpuFault } from "../../daemon/cpu/processor.ts";
import { bareCpu, guardGuest, HAS_NATIVE, TIERS } from "../support/bare_cpu.ts";
import { checkProperty } from "../support/property.ts";
import { Access, describe, enterProtectedMode } from "../support/protected_cpu.ts";
import { Random } from "../support/random.ts";

const CODE = 0x4_0000, CODE_SIZE = 0x400, SELECTORS = 8;

function wildValue(random: Random): number {
  const edge = random.pick([0, 0x10000, GUEST_SIZE, GUEST_SIZE * 2, GUEST_SIZE * 3]) + random.below(64) - 32;
  return random.pick([edge, edge, random.operand(), random.below(SELECTORS) * 8 + 7]) >>> 0;
}

function validInstructions(random: Random, code32: boolean): number[] {
  const code: number[] = [];
  while (code.length < CODE_SIZE) {
    const bytes = Uint8Array.from([
      ...random.pick([[], [], [], [0x66], [0x67], [0x0f]]),
      ...random.bytes(40),
    ]);
    const instruction = decode(bytes, 0, code32);
    // A long REP would only fill memory.
    if (instruction && !instruction.repeat) code.push(...bytes.slice(0, instruction.length));
  }
  return code;
}

Deno.test("wild code with wild descriptors stays inside the guest's memory", () => {
  const cpu = bareCpu("interpreter"), { regs } = cpu;
  guardGuest(cpu);
  let faults = 0;
  checkProperty(
    fc.property(fc.integer(), fc.constantFrom(...TIERS), fc.boolean(), (seed, tier, fastFpu) => {
      const random = new Random(seed), big = random.below(3) > 0, real = random.below(5) === 0;
      cpu.reset();
      cpu.virtualize();
      cpu.configure({ tier, fastFpu });
      cpu.a20 = random.below(8) > 0;
      for (let round = 0; round < 60; round++) {
        if (round % 10 === 0) cpu.memory.write(CODE, validInstructions(random, big && !real));
        if (real) regs.cs = CODE >> 4;
        else {
          enterProtectedMode(cpu, { base: CODE, limit: CODE_SIZE, big }, {
            base: random.pick([0, wildValue(random)]),
          });
          for (let index = 2; index < SELECTORS; index++) {
            const access = random.pick([
              Access.DATA,
              Access.DATA,
              Access.EXPAND_DOWN,
              Access.READ_ONLY,
              Access.CODE,
            ]);
            describe(cpu, index, {
              base: wildValue(random),
              limit: wildValue(random),
              access,
              big: random.below(2) > 0,
            });
          }
        }
        for (const name of random.below(3) ? ["ds", "es", "fs", "gs", "ss"] as const : []) {
          try {
            regs[name] = real ? random.operand() : random.below(SELECTORS) * 8 + 7;
          } catch (error) {
            assert.ok(error instanceof CpuFault);
          }
        }
        for (const name of ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi"] as const) {
          regs[name] = wildValue(random);
        }
        regs.flags = 0;
        regs.eip = random.below(CODE_SIZE);
        cpu.budget = 30;
        if (cpu.run() === Stop.EXCEPTION) faults++;
      }
    }),
    150,
  );
  assert.ok(faults > 1000 && cpu.tiers.jit.compilations > 500);
  assert.equal((cpu.tiers.native?.store.translations ?? 0) > 500, HAS_NATIVE);
});
