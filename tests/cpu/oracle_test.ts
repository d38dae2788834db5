/** 32-bit operands, SIB addresses and the 0F opcodes, against the host's own CPU. */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { Flag, Stop } from "../../daemon/cpu/layout.ts";
import { bareCpu, TIERS } from "../support/bare_cpu.ts";
import { enterProtectedMode } from "../support/protected_cpu.ts";
import { Random } from "../support/random.ts";

const { CARRY: CF, PARITY: PF, ADJUST: AF, ZERO: ZF, SIGN: SF, OVERFLOW: OF, DIRECTION: DF } = Flag;
const ALL = CF | PF | AF | ZF | SF | OF;
const NAMES = ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi"] as const;
const DATA = 0x20000, CODE = 0x1000, RECORD = 320, CASES = 12_000;
const REGISTERS = [0, 1, 2, 3, 5, 6, 7];

const random = new Random(386);

/** A case's bytes leave out the size prefixes. Its memory operand is [esi+disp8], with DS at DATA. */
function generate() {
  const size = random.pick([2, 4, 4]);
  const regs = NAMES.map(() => random.operand());
  let pointers: number[] = [];
  const modRm = (reg = random.pick(REGISTERS), memory = random.below(2) === 0) => {
    if (!memory) return [0xc0 | reg << 3 | random.pick(REGISTERS)];
    pointers = [6];
    regs[6] = 96;
    return [0x46 | (reg === 6 && !isExtension ? 7 : reg) << 3, random.below(32)];
  };
  let isExtension = false;
  const group = (reg: number, memory?: boolean) => (isExtension = true, modRm(reg, memory));
  const immediate = (bytes: number) => [...new Uint8Array(Uint32Array.of(random.operand()).buffer, 0, bytes)];
  const full = random.below(4) ? 1 : 0, width = full ? size : 1;
  const operation = random.below(8), isLogic = [1, 4, 6].includes(operation);
  const count = random.pick([0, 1, 1, random.below(size * 8), random.below(256)]) &
    (size === 2 ? 0xef : 0xff);
  const shiftUndefined = (bits: number, rotates: boolean) =>
    (count & 31) === 0
      ? 0
      : ((count & 31) > 1 ? OF : 0) | (rotates ? 0 : AF | ((count & 31) >= bits ? CF : 0));
  const byCl = () => (regs[1] = (regs[1] & ~0xff | count) >>> 0, []);

  const [bytes, undefinedFlags = 0] = random.pick<() => [number[], number?]>([
    () => [[operation * 8 + random.pick([0, 2]) + full, ...modRm()], isLogic ? AF : 0],
    () => [[operation * 8 + 4 + full, ...immediate(width)], isLogic ? AF : 0],
    () => [[0x80 + full, ...group(operation), ...immediate(width)], isLogic ? AF : 0],
    () => [[0x83, ...group(operation), ...immediate(1)], isLogic ? AF : 0],
    () => [[0x84 + full, ...modRm()], AF],
    () => [[random.pick([0x86, 0x88, 0x8a]) + full, ...modRm()]],
    () => [[0xfe + full, ...group(random.below(2))]],
    () => [[0xf6 + full, ...group(2 + random.below(2))]],
    () => [[0xf6 + full, ...group(4 + random.below(2))], ALL & ~(CF | OF)],
    () => [[0xf6 + full, ...group(6 + random.below(2))], ALL],
    () => [[0x69, ...modRm(), ...immediate(size)], ALL & ~(CF | OF)],
    () => [[0x6b, ...modRm(), ...immediate(1)], ALL & ~(CF | OF)],
    () => [[0x0f, 0xaf, ...modRm()], ALL & ~(CF | OF)],
    () => [[0xc0 + full, ...group(operation), count], shiftUndefined(width * 8, operation < 4)],
    () => [[0xd2 + full, ...group(operation), ...byCl()], shiftUndefined(width * 8, operation < 4)],
    () => [[0x0f, random.pick([0xa4, 0xac]), ...modRm(), count], shiftUndefined(32, false)],
    () => [[0x0f, random.pick([0xa5, 0xad]), ...modRm(), ...byCl()], shiftUndefined(32, false)],
    () => [[0x0f, 0xba, ...group(4 + random.below(4)), ...immediate(1)], ALL & ~(CF | ZF)],
    () => (regs[2] = random.below(1200) - 600 >>> 0,
      [[0x0f, 0xa3 + 8 * random.below(4), ...modRm(2)], ALL & ~(CF | ZF)]),
    () => [[0x0f, 0xbc + random.below(2), ...modRm()], ALL & ~ZF],
    () => [[0x0f, random.pick([0xb6, 0xb7, 0xbe, 0xbf]), ...modRm()]],
    () => [[0x0f, 0x40 + random.below(16), ...modRm()]],
    () => [[0x0f, 0x90 + random.below(16), ...group(0)]],
    () => [[0x0f, random.pick([0xb0, 0xc0]) + full, ...modRm()]],
    () => [[0x0f, 0xc7, ...group(1, true)]],
    () => [size === 4 ? [0x0f, 0xc8 + random.pick(REGISTERS)] : [0x90]],
    () => [[random.pick([0x98, 0x99, 0x91, 0x93, 0x9e, 0x9f, 0xf5])]],
    () => {
      const sib = random.below(4) << 6 | random.below(8) << 3 | random.pick(REGISTERS), mod = random.below(3);
      return [[0x8d, mod << 6 | 4, sib, ...immediate(mod === 1 ? 1 : mod === 2 || (sib & 7) === 5 ? 4 : 0)]];
    },
    () => {
      pointers = [6, 7];
      [regs[1], regs[6], regs[7]] = [random.below(24), 100 + random.below(50), 100 + random.below(50)];
      return [[...random.pick([[], [0xf2], [0xf3]]), random.pick([0xa4, 0xa6, 0xaa, 0xac, 0xae]) + full]];
    },
  ])();
  const fill = random.operand();
  const data = new Uint8Array(
    Uint32Array.from({ length: 64 }, () => random.below(3) ? fill : random.operand()).buffer,
  );
  return { size, regs, pointers, bytes, undefinedFlags, data, flags: random.next() & (ALL | DF) };
}

function askHost(cases: ReturnType<typeof generate>[]): DataView {
  const dir = Deno.makeTempDirSync();
  try {
    const source = new URL("../programs/integer_oracle.c", import.meta.url).pathname;
    assert.equal(spawnSync("cc", ["-O1", "-o", `${dir}/oracle`, source], { stdio: "inherit" }).status, 0);
    const input = new Uint8Array(cases.length * RECORD);
    cases.forEach(({ size, regs, pointers, bytes, data, flags }, index) => {
      const hostRegs = regs.map((value, reg) => pointers.includes(reg) ? value + DATA : value);
      new Uint32Array(input.buffer, index * RECORD).set([...hostRegs, flags]);
      input.set([0x67, ...size === 2 ? [0x66] : [], ...bytes, 0xc3], index * RECORD + 40);
      input.set(data, index * RECORD + 64);
    });
    Deno.writeFileSync(`${dir}/input`, input);
    const { stdout } = spawnSync("sh", ["-c", "./oracle < input"], { cwd: dir, maxBuffer: input.length * 2 });
    assert.equal(stdout.length, input.length);
    return new DataView(stdout.buffer, stdout.byteOffset);
  } finally {
    Deno.removeSync(dir, { recursive: true });
  }
}

Deno.test("instructions agree with the host's CPU", { ignore: Deno.build.arch !== "x86_64" }, () => {
  const cases = Array.from({ length: CASES }, generate);
  const answers = askHost(cases);
  for (const tier of TIERS) {
    const cpu = bareCpu(tier), { regs, memory } = cpu;
    cases.forEach((test, index) => {
      const real = index % 2 === 0,
        answer = (field: number) => answers.getUint32(index * RECORD + field * 4, true);
      const code = [...real ? [0x67] : [], ...real === (test.size === 4) ? [0x66] : [], ...test.bytes, 0xf4];
      cpu.reset();
      cpu.configure({ tier, fastFpu: false });
      if (real) regs.ds = regs.es = DATA >> 4;
      else enterProtectedMode(cpu, {}, { base: DATA });
      regs.eip = CODE + index % 2048 * 16;
      const end = regs.eip + code.length - 1;
      memory.write(regs.eip, code);
      memory.write(DATA, test.data);
      NAMES.forEach((name, reg) => regs[name] = test.regs[reg]);
      regs.flags = test.flags;
      cpu.budget = 1000;
      const finished = cpu.run() === Stop.HALT || regs.eip === end;

      const what = `${tier}, case ${index}: ${code.map((byte) => byte.toString(16))} on ${test.regs}`;
      assert.equal(finished, !answer(9), what);
      if (!finished) return assert.equal(cpu.stopDetail, 0, what);
      const expected = REGISTERS.map((reg) => answer(reg) - (test.pointers.includes(reg) ? DATA : 0));
      assert.deepEqual(REGISTERS.map((reg) => regs[NAMES[reg]]), expected, what);
      assert.equal((regs.flags ^ answer(8)) & ALL & ~test.undefinedFlags, 0, what);
      assert.deepEqual(
        memory.view(DATA, 256),
        new Uint8Array(answers.buffer, answers.byteOffset + index * RECORD + 64, 256),
        what,
      );
    });
    assert.equal(cpu.tiers.jit.compilations > CASES / 2, tier === "eager wasm");
    assert.equal((cpu.tiers.native?.store.translations ?? 0) > CASES / 2, tier === "eager native");
  }
});
