import assert from "node:assert/strict";
import { Display, Running, soon } from "../../support/display.ts";
import { assembleVideo, draw, readScreenshot } from "../../support/pictures.ts";
import { assertNear } from "../../support/probe.ts";
import { Workspace } from "../../support/workspace.ts";

function filled(colour: number): string {
  return `
    video 13h
    window 0A000h
    xor di, di
    mov cx, 64000
    mov al, ${colour}
    rep stosb`;
}

/** X key codes: given a name, xdotool presses modifiers of its own. */
const SHIFT = 50, B = 56;
const AWAIT_KEY = "xor ax, ax\n int 16h";

/** Reports each scan code from its own INT 9, and FFFFh, x and y for each click. Ends at Esc's release. */
const REPORT_INPUT = `
    xor ax, ax
    int 33h
    mov ax, 1
    int 33h
    mov dx, keyboard
    mov ax, 2509h
    int 21h
    report 0
  poll: hlt
    mov ax, 5
    xor bx, bx
    int 33h
    test bx, bx
    jz keys
    report 0FFFFh, cx, dx
  keys: mov si, [tail]
    cmp si, [head]
    je poll
    inc word [tail]
    movzx ax, byte [si]
    report ax
    cmp al, 81h
    jne keys
    quit
  keyboard: pusha
    in al, 60h
    mov bx, [cs:head]
    mov [cs:bx], al
    inc word [cs:head]
    mov al, 20h
    out 20h, al
    popa
    iret
  head: dw 8000h
  tail: dw 8000h`;

function reported(program: Running, ...words: number[]): Promise<void> {
  return soon(() => assert.deepEqual(program.words, words, program.stderr));
}

Deno.test("two programs have a window each, and get only its keys and clicks", async () => {
  await using display = await Display.start();
  assembleVideo(display.workspace, "left.com", filled(4) + REPORT_INPUT);
  assembleVideo(display.workspace, "right.com", filled(2) + REPORT_INPUT);
  const left = display.run("left.com"), leftWindow = await display.window("LEFT.COM");
  display.xdotool("windowmove", "--sync", leftWindow, 0, 0);
  const right = display.run("right.com"), rightWindow = await display.window("RIGHT.COM");
  display.xdotool("windowmove", "--sync", rightWindow, 720, 0);
  await soon(() => {
    const pictures = [leftWindow, rightWindow].map((window) => display.picture(window));
    assert.deepEqual(pictures.map((picture) => [picture.size, picture.row(600, 470, 1)]), [["640x480", "4"], [
      "640x480",
      "2",
    ]]);
  });
  await Promise.all([reported(left, 0), reported(right, 0)]);

  const leftWords = [0, 0x1e, 0x9e, 0xe0, 0x48, 0xe0, 0xc8], rightWords = [0, 0x2a, 0x30, 0xb0, 0xaa];
  display.xdotool("windowfocus", "--sync", leftWindow, "key", "a", "Up");
  await reported(left, ...leftWords);
  display.xdotool(
    "windowfocus",
    "--sync",
    rightWindow,
    "keydown",
    SHIFT,
    "key",
    B,
    "keyup",
    SHIFT,
  );
  await reported(right, ...rightWords);
  display.xdotool("mousemove", "--window", rightWindow, 480, 120, "click", 1);
  await reported(right, ...rightWords, 0xffff, 480, 50);
  await soon(() => assert.match(display.picture(rightWindow).row(476, 135, 40), /^2+0+F+0+2+$/));
  display.xdotool("mousemove", "--window", leftWindow, 100, 360, "click", 1);
  await reported(left, ...leftWords, 0xffff, 100, 150);

  for (const window of [leftWindow, rightWindow]) {
    display.xdotool("windowfocus", "--sync", window, "key", "Escape");
  }
  assert.deepEqual(await Promise.all([left.status, right.status]), [0, 0]);
  assert.deepEqual(right.words, [...rightWords, 0xffff, 480, 50, 0x01, 0x81]);
  await soon(() => assert.equal(display.find(".*COM"), ""));
});

Deno.test("the window shows a palette that changes in mid-frame", async () => {
  await using display = await Display.start();
  assembleVideo(
    display.workspace,
    "bars.com",
    `${filled(1)}
  frame: await_retrace
    outb 3C8h, 1
    outb 3C9h, 42, 0, 0
    mov dx, 3DAh
    mov cx, 200
  shown: in al, dx
    test al, 1
    jnz shown
  blank: in al, dx
    test al, 1
    jz blank
    loop shown
    outb 3C8h, 1
    outb 3C9h, 0, 42, 0
    mov ah, 1
    int 16h
    jz frame`,
  );
  display.run("bars.com");
  const window = await display.window("BARS.COM");
  await soon(() => {
    const picture = display.picture(window);
    assert.deepEqual([230, 250].map((y) => picture.row(100, y, 1)), ["4", "2"]);
  });
});

Deno.test("a resized window keeps the aspect, and closing it ends the program", async () => {
  await using display = await Display.start();
  assembleVideo(display.workspace, "spin.com", `${filled(1)}\n jmp $`);
  const program = display.run("--speed", "1", "spin.com"), window = await display.window("SPIN.COM");
  display.xdotool("windowsize", "--sync", window, 600, 300);
  await soon(() => {
    const picture = display.picture(window);
    assert.deepEqual([picture.row(98, 0, 4), picture.row(498, 299, 4)], ["0011", "1100"]);
  });
  display.requestClose(window);
  assert.deepEqual([await program.status, program.stderr], [129, ""]);
});

Deno.test("a click captures the mouse for a program that hides the pointer, until Ctrl+F10", async () => {
  await using display = await Display.start();
  assembleVideo(
    display.workspace,
    "look.com",
    `
    xor ax, ax
    int 33h
    ${filled(3)}
    ${AWAIT_KEY}
    mov ax, 0Bh
    int 33h
    report 0
  still: hlt
    mov ax, 0Bh
    int 33h
    test cx, cx
    jz still
    report cx
    ${AWAIT_KEY}`,
  );
  const program = display.run("look.com"), window = await display.window("LOOK.COM");
  const titled = (title: RegExp) => soon(() => assert.match(display.xdotool("getwindowname", window), title));
  display.xdotool("windowfocus", "--sync", window, "mousemove", "--window", window, 300, 200, "click", 1);
  await titled(/Ctrl\+F10/);
  display.xdotool("key", "space");
  await reported(program, 0);
  display.xdotool("mousemove_relative", 25, 0);
  await soon(() => assertNear(program.words[1], 25, 0.1));
  display.xdotool("key", "ctrl+F10");
  await titled(/COM$/);
  display.xdotool("key", "space");
  assert.equal(await program.status, 0);
});

Deno.test("--window shows a text program, and the window of any other closes when it returns to text", async () => {
  await using display = await Display.start();
  const text = `window 0B800h\n mov word [es:0], 1EDBh\n ${AWAIT_KEY}\n report ax`;
  assembleVideo(display.workspace, "text.com", text);
  const program = display.run("--window", "text.com"), window = await display.window("TEXT.COM");
  await soon(() => assert.equal(display.picture(window).row(0, 5, 10), "EEEEEEEEE0"));
  display.xdotool("windowfocus", "--sync", window, "key", "q");
  assert.deepEqual([await program.status, program.words], [0, [0x1071]]);

  assembleVideo(
    display.workspace,
    "back.com",
    `${filled(5)}\n ${AWAIT_KEY}\n video 3\n rest: hlt\n jmp rest`,
  );
  const returning = display.run("back.com");
  display.xdotool("windowfocus", "--sync", await display.window("BACK.COM"), "key", "q");
  await soon(() => assert.equal(display.find("BACK.COM"), ""));
  returning.child.kill("SIGTERM");
  assert.equal(await returning.status, "SIGTERM");
});

Deno.test("text cells squeezed into pixels open a window without any mode set", async () => {
  await using display = await Display.start();
  assembleVideo(
    display.workspace,
    "tweak.com",
    `window 0B800h\n mov word [es:0], 12DEh\n crtc 9, 43h\n rest: hlt\n jmp rest`,
  );
  const program = display.run("tweak.com"), window = await display.window("TWEAK.COM");
  assert.equal(display.picture(window).row(0, 0, 10), "1111222220");
  program.child.kill("SIGKILL");
  await program.status;
  await soon(() => assert.equal(display.find("TWEAK.COM"), ""));
});

Deno.test("a dead viewer or window ends the program, and a stopped viewer does not hold it up", async () => {
  await using display = await Display.start();
  const viewerOf = (window: string) => Number(display.xdotool("getwindowpid", window));
  assembleVideo(display.workspace, "wait.com", `${filled(6)}\n ${AWAIT_KEY}`);
  for (
    const destroy of [
      (id: string) => Deno.kill(viewerOf(id), "SIGKILL"),
      (id: string) => display.xdotool("windowclose", id),
    ]
  ) {
    const program = display.run("wait.com");
    destroy(await display.window("WAIT.COM"));
    assert.equal(await program.status, 125);
    assert.match(program.stderr, /^dos: the program's window is gone[^\n]*\n$/);
  }

  assembleVideo(
    display.workspace,
    "flash.com",
    `${filled(7)}
  next: await_retrace
    inc byte [es:0]
    mov dx, flag
    mov ax, 4300h
    int 21h
    jc next
    quit
  flag: db "FLAG", 0`,
  );
  const program = display.run("flash.com"), viewer = viewerOf(await display.window("FLASH.COM"));
  Deno.kill(viewer, "SIGSTOP");
  try {
    display.workspace.write("flag", "");
    assert.equal(await program.status, 0);
  } finally {
    Deno.kill(viewer, "SIGCONT");
  }
});

Deno.test("without a display or SDL2, one line points to --screenshot", () => {
  const workspace = new Workspace();
  assembleVideo(workspace, "draw.com", "video 13h");
  const cases: [Record<string, string>, RegExp][] = [
    [{}, /there is no display/],
    [{ DISPLAY: "no display" }, /the display no display cannot be opened/],
    [{ SDL_VIDEODRIVER: "dummy", DOSD_SDL: workspace.path("missing.so") }, /SDL2 is not installed/],
  ];
  for (const [env, cause] of cases) {
    const { status, stderr } = workspace.dos(["--timeout", "60", "draw.com"], { env });
    assert.equal(status, 125);
    assert.match(stderr, /^dos: [^\n]*--screenshot FILE.png\n$/);
    assert.match(stderr, cause);
  }
});

Deno.test("--screenshot is written at a time-out, with the caller's umask, and its failure is reported", () => {
  const workspace = new Workspace();
  assembleVideo(workspace, "rest.com", `${filled(9)}\n rest: hlt\n jmp rest`);
  assert.equal(workspace.sh("umask 027; dos --timeout 0.3 --screenshot s.png rest.com").status, 124);
  assert.equal(Deno.statSync(workspace.path("s.png")).mode! & 0o777, 0o640);

  assembleVideo(workspace, "short.com", "video 13h");
  const { status, stderr } = workspace.dos(["--screenshot", "/dev/full", "short.com"]);
  assert.deepEqual([status, stderr], [
    125,
    "dos: cannot write the screenshot /dev/full: No space left on device\n",
  ]);
});

Deno.test("--screenshot keeps the last graphics of a program that leaves an empty text screen", () => {
  const { picture } = draw(`${filled(9)}\n video 3`);
  assert.deepEqual([picture.size, picture.row(0, 0, 1)], ["320x200", "9"]);
});

Deno.test("a session's next command starts in text mode, with the font that a resident loaded", () => {
  const workspace = new Workspace();
  assembleVideo(
    workspace,
    "font.com",
    `
    mov bp, glyph
    video 1100h, 1000h, 1, "A"
    mov dx, 20h
    mov ax, 3100h
    int 21h
  glyph: db 0C0h
    times 15 db 0`,
  );
  assembleVideo(workspace, "show.com", "window 0B800h\n mov word [es:0], 0A41h");
  assembleVideo(workspace, "leave.com", `video 12h\n graphics 8, 1`);
  const { stderr } = workspace.sh(`
    dos font.com; dos --screenshot font.png show.com
    dos --screenshot left.png leave.com; dos --screenshot after.png show.com`);
  assert.equal(stderr, "");
  const [font, after] = ["font.png", "after.png"].map((name) => readScreenshot(workspace.path(name)));
  assert.deepEqual([font.row(0, 0, 3), font.lit], ["AA0", 2]);
  assert.deepEqual([after.size, after.row(0, 7, 8)], ["720x400", "AAAAAAA0"]);
});
