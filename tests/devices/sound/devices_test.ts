import assert from "node:assert/strict";
import { MixBuffer, OUTPUT_RATE } from "../../../daemon/devices/sound/mix_buffer.ts";
import { SampleDecoder } from "../../../daemon/devices/sound/sample_formats.ts";
import { amplitudeAt, loudPart, peak, pitch, readWav, splitStereo } from "../../support/audio.ts";
import { assertNear, elapsedMs, eventually, probe, STOPWATCH } from "../../support/probe.ts";
import { Workspace } from "../../support/workspace.ts";

function record(source: string, device?: string) {
  const workspace = new Workspace();
  const words = probe(source, { workspace, device, args: ["--audio-out", "out.wav"] });
  return { words, ...readWav(workspace.path("out.wav")) };
}

const beep = (count: number, ms: number) => `
  outb 43h, 0B6h
  outb 42h, ${count & 0xff}, ${count >> 8}
  outb 61h, 3
  sleep_ms ${ms}
  outb 61h, 0`;

const FM_NOTE = `
  %macro fm 2
  outb 388h, %1
  outb 389h, %2
  %endmacro
  fm 23h, 21h
  fm 63h, 0F0h
  fm 0A0h, 580 & 255
  fm 0B0h, 32h
  sleep_ms 150`;

const DSP = `
  %macro dsp 1+
  outb 22Ch, %1
  %endmacro
  outb 226h, 1, 0
  expect_port 22Eh, 0FFh
  expect_port 22Ah, 0AAh
  hook 0Dh, on_irq
  outb 21h, 98h
  jmp ready
  irqs: dw 0
  on_irq: pusha
  emit_time
  inb 22Eh
  inb 22Fh
  inc word [cs:irqs]
  eoi
  popa
  iret
  ready:`;

/** Copies bytes to 8000:0000, and sets a DMA channel to them. */
function dmaOf(bytes: Uint8Array, channel: 1 | 5, mode: number): string {
  const [address, count, mask, modePort, page] = channel === 1
    ? [2, 3, 10, 11, 0x83]
    : [0xc4, 0xc6, 0xd4, 0xd6, 0x8b];
  const last = bytes.length / (channel === 1 ? 1 : 2) - 1;
  return `
    jmp copy
    data: db ${bytes}
    copy: set ax, 8000h, es, ax, di, 0, si, data, cx, ${bytes.length}
    rep movsb
    outb ${modePort}, ${mode | 1}
    outb ${address}, 0, 0
    outb ${count}, ${last & 0xff}, ${last >> 8}
    outb ${page}, 8
    outb ${mask}, 1`;
}

const sine = (i: number, period: number) => Math.sin(2 * Math.PI * i / period);
const SINE_8 = Uint8Array.from({ length: 400 }, (_, i) => Math.round(128 + 64 * sine(i, 20)));

/** The worst departure from a sine of this frequency: any gap, repeat or click shows in it. */
function worstGlitch(samples: Float32Array, hertz: number): number {
  const factor = 2 * Math.cos(2 * Math.PI * hertz / OUTPUT_RATE), inner = samples.subarray(100, -100);
  return peak(inner.subarray(2).map((sample, i) => sample - factor * inner[i + 1] + inner[i]));
}

Deno.test("resampling keeps a tone and leaves no images or aliases", () => {
  for (const [rate, tone, image, level] of [[11_025, 3000, 8025, 0.5], [96_000, 30_000, 14_100, 0]]) {
    const buffer = new MixBuffer();
    buffer.addFrames(
      Float32Array.from({ length: rate >> 3 << 1 }, (_, i) => sine(i >> 1, rate / tone) / 2),
      rate,
      0,
    );
    const { left } = splitStereo(buffer.take(5000), OUTPUT_RATE, 1 / 0x8000);
    if (level) assertNear(amplitudeAt(left, OUTPUT_RATE, tone), level, 0.01);
    assert.ok(amplitudeAt(left, OUTPUT_RATE, image) < 0.0005);
  }
});

Deno.test("ADPCM starts from its reference byte and adapts its step", () => {
  const decoder = new SampleDecoder();
  decoder.expectsReference = true;
  const { left } = splitStereo(decoder.decode(Uint8Array.of(0x90, 0x51, 0x0a), { bits: 4 }, [1, 1]), 0, 128);
  assert.deepEqual([...left], [16, 16, 21, 24, 25, 23]);
});

Deno.test("the speaker plays the timer's tones at their pitch and length", () => {
  for (const count of [2712, 597]) {
    eventually(() => {
      const { left, rate } = record(`${beep(count, 200)}\nsleep_ms 20`);
      assertNear(pitch(loudPart(left), rate), 1_193_182 / count, 0.002);
      assertNear(loudPart(left).length / rate, 0.2, 0.1);
    });
  }
});

Deno.test("the speaker follows a bit that the program toggles", () => {
  const source = `
    hook 8, toggle
    outb 43h, 34h
    outb 40h, 1989 & 255, 1989 >> 8
    await count, 150
    ---
    toggle: push ax
    in al, 61h
    xor al, 2
    out 61h, al
    inc word [cs:count]
    eoi
    pop ax
    iret
    count: dw 0`;
  eventually(() => assertNear(pitch(loudPart(record(source).left), OUTPUT_RATE), 300, 0.01));
});

Deno.test("an AdLib is detected by its timers, and plays in tune", () => {
  const { left, right, rate } = record(`${FM_NOTE}
    fm 4, 60h
    fm 4, 80h
    expect_port 388h, 0
    fm 2, 0FFh
    fm 4, 21h
    expect_port 220h, 0C0h
    fm 4, 60h
    fm 4, 80h
    expect_port 228h, 0`);
  assertNear(pitch(loudPart(left), rate), 440, 0.002);
  assert.ok(worstGlitch(loudPart(left), 440) < 0.003);
  assert.deepEqual(left, right);
});

Deno.test("the AdLib's second timer counts in steps of 320 microseconds", () => {
  const source = `
    outb 388h, 3
    outb 389h, 0
    outb 388h, 4
    emit_time
    outb 389h, 2
    poll: inb 388h
    test al, al
    jz poll
    emit_time
    expect al, 0A0h`;
  eventually(() => {
    const [start, end] = probe(source, { device: STOPWATCH });
    assertNear(elapsedMs(start, end), 81.92, 0.03);
  });
});

Deno.test("the DSP identifies itself, and BLASTER tells the truth", () => {
  probe(`${DSP}
    dsp 0E1h
    expect_port 22Ah, 4
    expect_port 22Ah, 5
    dsp 0E0h, 5Ah
    expect_port 22Ah, 0A5h
    expect_port 22Eh, 7Fh
    outb 224h, 80h
    expect_port 225h, 2
    outb 224h, 81h
    expect_port 225h, 22h
    outb 224h, 82h
    cli
    dsp 0F2h
    expect_port 225h, 21h
    await irqs, 1
    expect_port 225h, 20h`);
  assert.match(
    new Workspace().dos(["--timeout", "60", "-c", "set"]).stdout,
    /^BLASTER=A220 I5 D1 H5 P330 T6\r?$/m,
  );
});

Deno.test("single 8-bit blocks that follow each interrupt join without a gap", () => {
  const source = `${DSP}
    ${dmaOf(SINE_8, 1, 0x58)}
    dsp 40h, 156
    mov bx, 1
    block: dsp 14h, 249, 0
    await irqs, bx
    inc bx
    cmp bx, 8
    jbe block
    sleep_ms 10`;
  eventually(() => {
    const { left } = record(source);
    assertNear(amplitudeAt(loudPart(left), OUTPUT_RATE, 500), 0.5, 0.01);
    assertNear(loudPart(left).length, 0.2 * OUTPUT_RATE, 0.01);
    assert.ok(worstGlitch(loudPart(left), 500) < 0.005);
  });
});

Deno.test("16-bit stereo auto-init plays its samples, and interrupts at each block", () => {
  const frames = Int16Array.from(
    { length: 882 },
    (_, i) => i % 2 ? 0x2000 * sine(i >> 1, 21) : 0x4000 * sine(i >> 1, 49),
  );
  const source = `${DSP}
    ${dmaOf(new Uint8Array(frames.buffer), 5, 0x58)}
    dsp 41h, 22050 >> 8, 22050 & 255
    dsp 0B6h, 30h, 881 & 255, 881 >> 8
    await irqs, 10
    dsp 0D9h
    sleep_ms 60`;
  eventually(() => {
    const { left, right, words } = record(source, STOPWATCH);
    assert.equal(words.length, 11);
    assertNear(elapsedMs(words[0], words[10]), 200, 0.02);
    assertNear(amplitudeAt(loudPart(left), OUTPUT_RATE, 450), 0.5, 0.01);
    assertNear(amplitudeAt(loudPart(right), OUTPUT_RATE, 1050), 0.25, 0.01);
    assert.ok(worstGlitch(loudPart(left), 450) < 0.001);
  });
});

Deno.test("a stall of the host costs no interrupt and leaves no gap", () => {
  const stall = "vdm.hookBop(0xf0, () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 70));";
  const source = `${DSP}
    ${dmaOf(SINE_8, 1, 0x58)}
    dsp 40h, 156, 48h, 199, 0, 1Ch
    await irqs, 1
    db 0C4h, 0C4h, 0F0h
    await irqs, 9
    dsp 0DAh
    await irqs, 10
    sleep_ms 10`;
  eventually(() => {
    const sound = loudPart(record(source, stall).left);
    assertNear(sound.length, 0.2 * OUTPUT_RATE, 0.01);
    assert.ok(worstGlitch(sound, 500) < 0.005);
  });
});

Deno.test("the Pro's stereo switch and volumes apply to the older commands", () => {
  const { left, right } = record(`${DSP}
    ${dmaOf(Uint8Array.from({ length: 800 }, (_, i) => SINE_8[i >> 1]), 1, 0x58)}
    outb 224h, 0Eh
    outb 225h, 2
    outb 224h, 4
    outb 225h, 0FAh
    dsp 40h, 206, 48h, 799 & 255, 799 >> 8, 90h
    await irqs, 3`);
  assertNear(pitch(loudPart(left), OUTPUT_RATE), 500, 0.002);
  assertNear(peak(right) / peak(left), 0.1, 0.01);
});

Deno.test("the DMA count moves with the sound, stands in a pause, and ends with the block", () => {
  const [first, paused] = probe(`${DSP}
    ${dmaOf(SINE_8, 1, 0x44)}
    %macro emit_count 0
    inb 3
    mov ah, al
    inb 3
    xchg al, ah
    emit ax
    %endmacro
    dsp 40h, 0, 24h, 399 & 255, 399 >> 8
    sleep_ms 2
    dsp 0D0h
    emit_count
    sleep_ms 20
    emit_count
    dsp 0D4h
    await irqs, 1
    expect_port 3, 0FFh
    expect_port 3, 0FFh
    expect_port 8, 2
    expect_port 8, 0
    expect_port 0Fh, 0FFh
    expect word [es:397], 8080h`);
  assert.notEqual(first, 399);
  assert.equal(paused, first);
});

Deno.test("direct DSP output is heard", () => {
  const { left } = record(`${DSP}\ndsp 10h, 0C0h\nsleep_ms 20`);
  assertNear(loudPart(left)[20], 0.49, 0.05);
});

const MIDI = `
  outb 331h, 0FFh
  expect_port 331h, 3Fh
  expect_port 330h, 0FEh
  outb 331h, 3Fh
  expect_port 330h, 0FEh
  expect_port 331h, 0BFh
  outb 330h, 0F0h, 7Eh, 9, 0F7h, 0C0h, 5`;

Deno.test("MIDI bytes become a file, with running status undone and times kept", () => {
  const workspace = new Workspace();
  const source = `${MIDI}\noutb 330h, 90h, 60, 0F8h, 100\nsleep_ms 130\noutb 330h, 60, 0`;
  probe(source, { workspace, args: ["--midi-out", "out.mid"] });
  const bytes = Deno.readFileSync(workspace.path("out.mid")), time = "(?:[89a-f].)*[0-7].";
  const events = ["ff510307a120", "f0037e09f7", "c005", "903c64"].map((event) => time + event).join("");
  const file = new RegExp(
    `^4d546864000000060000000101f44d54726b(.{8})${events}[89a-f]...903c00${time}ff2f00$`,
  );
  assert.equal(parseInt(file.exec(bytes.toHex())![1], 16), bytes.length - 22);
});

/** Stands in for the viewer's methods. Port 300h reads as the number of calls to play. */
const VIEWER = `
  let calls = 0;
  const joystick = () => ({ axes: [-1, 1], buttons: 2 });
  Object.assign(vdm.service("viewer"), { playAudio: () => calls++, playMidi: () => calls++, joystick });
  vdm.hookPorts(0x300, 0x300, { readByte: () => Math.min(calls, 255) });`;

Deno.test("nothing is played for detection or for a beep in a pipeline, but a note is", () => {
  probe(
    `${DSP}
    ${MIDI}
    ${beep(1193, 100)}
    expect_port 300h, 0
    outb 330h, 90h, 60, 100
    expect_port 300h, 3
    ${FM_NOTE}
    inb 300h
    cmp al, 3
    expect_flag a`,
    { device: VIEWER },
  );
});

Deno.test("the game port's pulses are as long as the stick's position", () => {
  const source = `
    emit_time
    outb 201h, 0
    poll: in al, dx
    test al, 1
    jnz poll
    emit_time
    poll2: in al, dx
    test al, 2
    jnz poll2
    emit_time
    expect al, 0DCh
    invoke 15h, 8400h, dx, 1
    expect ax, 5
    expect bx, 255`;
  eventually(() => {
    const [start, short, long] = probe(`outb 201h, 0\ninb 201h\n${source}`, { device: VIEWER + STOPWATCH });
    assert.ok(elapsedMs(start, short) <= 0.2);
    assertNear(elapsedMs(start, long), 1.124, 0.15);
  });
});

Deno.test("a capture is complete after a time-out, and a bad path is named", () => {
  const workspace = new Workspace();
  workspace.assemble("hum.com", "mov al, 3\nout 61h, al\nagain: hlt\njmp again");
  eventually(() => {
    assert.equal(workspace.dos(["--timeout", "0.4", "--audio-out", "hum.wav", "hum.com"]).status, 124);
    assertNear(pitch(readWav(workspace.path("hum.wav")).left, OUTPUT_RATE), 896.5, 0.01);
  });
  const { status, stderr } = workspace.dos(["--timeout", "60", "--midi-out", "no/x.mid", "hum.com"]);
  assert.equal(status, 125);
  assert.match(stderr, /^dos: .*no\/x\.mid.*\n$/);
});
