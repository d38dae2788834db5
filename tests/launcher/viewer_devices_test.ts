import assert from "node:assert/strict";
import { Controller } from "../../launcher/viewer/controller.ts";
import { fit, preferredWindowSize } from "../../launcher/viewer/geometry.ts";
import { loadSdl, SDL_LIBRARY } from "../../launcher/viewer/sdl.ts";
import { soon } from "../support/display.ts";
import { Workspace } from "../support/workspace.ts";

/** Runs a VDD's statements against the viewer, with SDL's file for a sound device; returns that file's reader. */
function play(statements: string, settings = {}): () => Int16Array {
  const workspace = new Workspace();
  workspace.assemble("call.com", "int 60h\n ret");
  workspace.write(
    "player.ts",
    `export default {
    name: "player",
    attach: (vdm) => vdm.hookInterrupt(0x60, () => {
      const viewer = vdm.service("viewer");
      ${statements}
    }),
  };`,
  );
  const env = { SDL_AUDIODRIVER: "disk", SDL_DISKAUDIOFILE: workspace.path("sound.raw"), ...settings };
  const { status, stderr } = workspace.dos(["--timeout", "60", "--vdd", "player.ts", "call.com"], { env });
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  return () => new Int16Array(Deno.readFileSync(workspace.path("sound.raw")).buffer);
}

Deno.test("samples reach a lagging sound device whole, with no display, even after the program's end", async () => {
  // This device takes 100 ms over a buffer that holds 12.
  const recording = play("viewer.playAudio(Int16Array.from({ length: 4000 }, (_, i) => i + 1), 44100);", {
    SDL_DISKAUDIODELAY: "100",
  });
  const sent = Int16Array.from({ length: 4000 }, (_, i) => i + 1);
  await soon(() => assert.deepEqual(recording().filter((sample) => sample !== 0), sent));
});

Deno.test("with no sound device, a flood of samples holds nothing up", () => {
  play("for (let i = 0; i < 2000; i++) viewer.playAudio(new Int16Array(20000), 44100);", {
    SDL_AUDIODRIVER: "none",
  });
});

Deno.test("a MIDI note sounds through FluidSynth", async () => {
  const recording = play("viewer.playMidi(Uint8Array.of(0x90, 69, 127));");
  await soon(() => assert.ok(recording().some((sample) => Math.abs(sample) > 300)));
});

Deno.test("a joystick's axes, buttons and hat are read, and it can be unplugged", () => {
  const controller = new Controller(loadSdl()!);
  const { symbols: sdl } = Deno.dlopen(SDL_LIBRARY, {
    SDL_JoystickAttachVirtual: { parameters: ["i32", "i32", "i32", "i32"], result: "i32" },
    SDL_JoystickDetachVirtual: { parameters: ["i32"], result: "i32" },
    SDL_JoystickSetVirtualAxis: { parameters: ["pointer", "i32", "i16"], result: "i32" },
    SDL_JoystickSetVirtualButton: { parameters: ["pointer", "i32", "u8"], result: "i32" },
    SDL_JoystickSetVirtualHat: { parameters: ["pointer", "i32", "u8"], result: "i32" },
  });
  // A real controller would come first.
  if (controller.read()) return;
  const index = sdl.SDL_JoystickAttachVirtual(0, 2, 4, 1), joystick = controller.sdl.SDL_JoystickOpen(index);
  sdl.SDL_JoystickSetVirtualAxis(joystick, 0, -16384);
  sdl.SDL_JoystickSetVirtualButton(joystick, 1, 1);
  assert.deepEqual(controller.read(), { axes: [-0.5, 0], buttons: 2 });
  sdl.SDL_JoystickSetVirtualHat(joystick, 0, 4);
  assert.deepEqual(controller.read()?.axes, [-0.5, 1]);
  sdl.SDL_JoystickDetachVirtual(index);
  assert.equal(controller.read(), undefined);
});

Deno.test("a window is a whole multiple of the picture's width, at the monitor's aspect", () => {
  const size = (width: number, height: number) => ({ width, height }), desktop = size(1920, 1080);
  assert.deepEqual(preferredWindowSize(size(320, 200), desktop), size(960, 720));
  assert.deepEqual(preferredWindowSize(size(720, 400), desktop), size(720, 540));
  assert.deepEqual(preferredWindowSize(size(1280, 1024), size(1366, 768)), size(960, 768));
  assert.deepEqual(fit(size(640, 350), desktop), { x: 240, y: 0, ...size(1440, 1080) });
});
