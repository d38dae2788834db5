import assert from "node:assert/strict";
import { Tmux } from "../support/tmux.ts";
import { Workspace } from "../support/workspace.ts";

const KEYS = `%include "show_keys.asm"`;
const WAIT = "call_int 16h, 0";
/** Draws, and then shows keys as `KEYS` does. */
const SCREEN = `poke 10, 20, 1Eh, 'picture'\n ${KEYS}`;

/** Runs `steps` in a terminal whose directory has `source` as p.com, and checks that it is left in order. */
function terminalTest(
  name: string,
  source: string,
  steps: (tmux: Tmux, workspace: Workspace) => Promise<void>,
  size = [80, 25],
) {
  Deno.test(name, async () => {
    const workspace = new Workspace();
    workspace.assemble("p.com", `%include "console.inc"\n${source}\nexit`);
    using tmux = new Tmux(workspace, size[0], size[1]);
    tmux.enter("stty -a > before; clear; echo earlier");
    await tmux.see(/^earlier\n\$/);
    await steps(tmux, workspace);
    await tmux.see(/\$\s*$/);
    tmux.enter("stty -a > after; echo checked $((6 * 7))");
    await tmux.see(/checked 42/);
    const modes = (file: string) => workspace.read(file).replace(/rows \d+; columns \d+/, "");
    assert.equal(modes("after"), modes("before"));
    assert.equal(tmux.format("#{alternate_on}#{mouse_any_flag}#{cursor_flag}#{wrap_flag}"), "0011");
  });
}

terminalTest(
  "lines scroll inline, in UTF-8 and colour, at the terminal's width",
  `
        xor si, si
  more: show si
        say 13, 10
        inc si
        cmp si, 60
        jb more
        say 'Gr', 81h, 0E1h, 'e ', 0C9h, 27, '[1;31mred', 27, '[0m', 13, 10, '10%', 13, '99', 13, 10
        %rep 9
          say '0123456789'
        %endrep
        say 13, 10`,
  async (tmux) => {
    tmux.enter("dos p.com");
    await tmux.see(/^Grüße ╔red\n99%\n(0123456789){9}\n\$/m);
    assert.match(tmux.screen("-S", "-"), /^earlier\n\$ dos p.com\n0000\s*\n0001/);
    assert.ok(tmux.screen("-e").includes("\x1b[91mred"));
  },
  [100, 25],
);

terminalTest("typing, function keys and umlauts arrive as on a PC", KEYS, async (tmux) => {
  tmux.enter("dos p.com");
  await tmux.see(/ready/);
  tmux.press("a", "F1", "M-F10", "C-Right", "S-Up", "M-x", "ü", "BSpace", "Escape");
  await tmux.see(/ready 1E61 3B00 7100 74E0 48E0 2D00 0081 0E08 011B/);
  assert.equal(tmux.format("#{alternate_on}"), "0");
  tmux.press("q");
});

terminalTest(
  "video memory and the data area's cursor show before any BIOS call, and safely",
  `
        poke 3, 5, 1Eh, 'Gr', 81h, 0CDh, 27, '[2J', 7, 9Bh
        push 40h
        pop es
        mov word [es:50h], 0709h
  spin: jmp spin`,
  async (tmux) => {
    tmux.enter("dos p.com");
    await tmux.see(/^\n\n\n {5}Grü═←\[2J•¢/);
    await tmux.until(() => tmux.format("#{alternate_on} #{cursor_y} #{cursor_x}") === "1 7 9");
    assert.ok(tmux.screen("-e").includes("\x1b[93m\x1b[44mGr"));
    tmux.press("C-\\");
    await tmux.see(/^earlier/);
  },
);

terminalTest(
  "a full-screen program draws on the terminal with stdout redirected",
  SCREEN,
  async (tmux, workspace) => {
    tmux.enter("dos p.com > out; echo ended $?");
    await tmux.see(/picture/);
    tmux.press("q");
    await tmux.see(/ended 0/);
    assert.equal(workspace.read("out"), "ready bye\r\n");
    assert.doesNotMatch(tmux.screen(), /picture/);
  },
);

terminalTest(
  "what a program leaves on its screen stays readable",
  "call_int 10h, 3\n poke 2, 0, 7, 'result'",
  async (tmux) => {
    tmux.enter("dos p.com");
    await tmux.see(/^earlier\n\$ dos p.com\nresult\n\$/);
  },
);

terminalTest(
  "lines printed after clearing the screen all reach the scrollback",
  `
        call_int 10h, 3
        xor si, si
  more: show si
        say 13, 10
        inc si
        cmp si, 40
        jb more`,
  async (tmux) => {
    tmux.enter("dos p.com");
    await tmux.see(/0027\s+\$/);
    const lines = Array.from({ length: 40 }, (_, i) => i.toString(16).toUpperCase().padStart(4, "0"));
    assert.deepEqual(tmux.screen("-S", "-").split("\n").slice(2, 42).map((line) => line.trim()), lines);
  },
);

terminalTest(
  "a screen that is drawn as full rows of text keeps its shape on a wide terminal",
  `
        mov cx, 80 * 10
  more: call_int 29h, 'x'
        loop more
        call_int 10h, 200h, 0, 0, 0
        ${WAIT}`,
  async (tmux) => {
    tmux.enter("dos p.com");
    await tmux.see(/^(x{80}\n){10}/);
    tmux.press("q");
  },
  [100, 25],
);

terminalTest(
  "ANSI.SYS places the cursor and reports it",
  `
        say 27, '[2J', 27, '[5;10Hhere', 27, '[2D', 27, '[K', 27, '[6n'
        mov si, 6
  more: call_int 21h, 800h
        mov dl, al
        cmp al, 27
        je more
        call_int 21h, 200h
        dec si
        jnz more
        call_int 21h, 800h
        ${WAIT}`,
  async (tmux) => {
    tmux.enter("dos p.com");
    await tmux.see(/^\n{4} {9}he\[5;12R\s/);
    tmux.press("q");
  },
);

terminalTest(
  "the screen has the terminal's rows, and its columns on request",
  `
        push 40h
        pop es
        movzx ax, byte [es:84h]
        show ax
        show [es:4Ah]
        say 13, 10`,
  async (tmux) => {
    tmux.enter("dos p.com; dos --screen-size terminal p.com");
    await tmux.see(/0027 0050\s+0027 0078/);
  },
  [120, 40],
);

terminalTest(
  "a small terminal follows the cursor, and a resize redraws",
  `
        poke 0, 0, 7, 'top'
        poke 23, 0, 7, 'bottom'
        call_int 10h, 200h, 0, 0, 1700h
        ${WAIT}`,
  async (tmux) => {
    tmux.enter("dos p.com");
    await tmux.see(/^\s*bottom/);
    tmux.command("resize-window", "-y", "25");
    await tmux.see(/^top\s+bottom/);
    tmux.press("q");
  },
  [80, 20],
);

terminalTest(
  "a terminal of 24 rows shows the menu bar and the key bar, and between them the latest change",
  `
        call_int 10h, 100h, 0, 2000h
        poke 0, 0, 7, 'menus'
        poke 1, 0, 7, 'first'
        poke 24, 0, 7, 'keys'
        ${WAIT}
        poke 23, 0, 7, 'chosen'
        ${WAIT}`,
  async (tmux) => {
    tmux.enter("dos p.com");
    await tmux.see(/^menus\nfirst\s+keys/);
    tmux.press("a");
    await tmux.see(/^menus\s+chosen\nkeys/);
    tmux.press("q");
  },
  [80, 24],
);

terminalTest(
  "a Latin-1 locale gets Latin-1, and gives it",
  `say 82h, 0C4h, 13, 10\n${KEYS}`,
  async (tmux) => {
    tmux.enter(
      "printf '\\351q' | LC_ALL=en_US.ISO-8859-1 script -qc 'dos p.com' /dev/null | iconv -f latin1",
    );
    await tmux.see(/é-\s+ready 0082/);
  },
);

terminalTest("--host-paths works on a terminal too", "say 'in P.COM: x', 13, 10, 'P.COM'", async (tmux) => {
  tmux.enter("dos --host-paths p.com; echo");
  await tmux.see(/^in p\.com: x\np\.com\n/m);
});

terminalTest(
  "a long paste loses nothing, though the program is slow to start",
  `
        say 'ready', 13, 10
        call_int 16h, 100h
        call_int 15h, 8600h, 0, 4, 0
  more: ${WAIT}
        cmp al, '.'
        je done
        mov [letter], al
        call_int 21h, 4000h, 2, 1, letter
        jmp more
  letter: db 0
  done:`,
  async (tmux, workspace) => {
    const text = "Pack my BOX with 5 dozen (liquor) jugs!! ".repeat(25);
    tmux.enter("dos p.com 2> out; echo ended $?");
    await tmux.see(/ready/);
    tmux.command("set-buffer", `${text}.`, ";", "paste-buffer", "-p");
    await tmux.see(/ended 0/);
    assert.equal(workspace.read("out"), text);
  },
);

terminalTest(
  "a click reaches INT 33h",
  `
        call_int 33h, 0
        poke 10, 20, 1Eh, 'picture'
  more: call_int 33h, 3
        test bx, bx
        jz more
        show bx
        show cx
        show dx`,
  async (tmux) => {
    tmux.enter("dos p.com");
    await tmux.until(() => tmux.format("#{mouse_any_flag}#{mouse_sgr_flag}") === "11");
    tmux.type("\x1b[<2;11;4M");
    await tmux.see(/0002 0050 0018/);
  },
);

const READ_LOOP = "say 'ready'\n more: call_int 21h, 800h\n cmp al, 'q'\n jne more";

terminalTest(
  "Ctrl-C goes through INT 23h, and Ctrl-\\ ends a program that ignores it",
  `
        call_int 21h, 2523h, 0, 0, handler
        ${READ_LOOP}
  handler: say 'caught'
        iret`,
  async (tmux) => {
    tmux.enter("ulimit -c 0; dos p.com");
    await tmux.see(/ready/);
    tmux.press("C-c");
    await tmux.see(/caught/);
    tmux.press("C-c");
    await tmux.see(/caught[^]*caught/);
    tmux.press("C-\\");
    await tmux.see(/Quit/);
  },
);

for (const [what, source] of [["reads", READ_LOOP], ["spins", "say 'ready'\n spin: jmp spin"]]) {
  terminalTest(`Ctrl-C ends a program that ${what}, by SIGINT`, source, async (tmux) => {
    tmux.enter("dos p.com");
    await tmux.see(/ready/);
    tmux.press("C-c");
    await tmux.see(/\$\s*$/);
    tmux.enter("echo status $?");
    await tmux.see(/status 130/);
  });
}

terminalTest("Ctrl-Z gives the terminal back, bg steals nothing, and fg redraws", SCREEN, async (tmux) => {
  tmux.enter("set -b; dos p.com");
  await tmux.see(/picture/);
  tmux.press("C-z");
  await tmux.see(/^earlier[^]*Stopped/);
  tmux.enter("bg");
  await tmux.see(/Stopped[^]*Stopped/);
  tmux.enter("echo $((5 * 5))");
  await tmux.see(/^25$/m);
  tmux.enter("fg");
  await tmux.see(/picture/);
  tmux.press("C-]", "z");
  await tmux.see(/ready 2C1A/);
  tmux.press("q");
});

terminalTest("a time-out and a signal both restore the terminal", SCREEN, async (tmux) => {
  tmux.enter("dos --timeout 0.5 p.com; echo ended $?; sh -c 'echo $$ > pid; exec dos p.com'; echo ended $?");
  await tmux.until(() => /ended 124/.test(tmux.screen("-a", "-q")));
  await tmux.see(/picture/);
  tmux.command("run-shell", `kill $(cat ${tmux.format("#{pane_current_path}")}/pid)`);
  await tmux.see(/ended 143/);
});

terminalTest("two programs of one pipeline leave the terminal as it was", KEYS, async (tmux, workspace) => {
  workspace.assemble("wait.com", "mov ah, 0\n int 16h\n ret");
  tmux.enter("dos wait.com | dos p.com; echo ended $?");
  await tmux.see(/ready/);
  await tmux.until(() => (tmux.press("q"), /ended 0/.test(tmux.screen())));
  tmux.press("C-u");
});

terminalTest(
  "a program still gets keys after another has put line mode back",
  KEYS,
  async (tmux, workspace) => {
    tmux.enter("stty -g > modes; dos p.com; echo ended $?");
    await tmux.see(/ready/);
    const stty = (words: string) => workspace.sh(`stty -F ${tmux.format("#{pane_tty}")} ${words}`);
    await tmux.until(() => stty("-a").stdout.includes("-icanon"));
    stty("$(cat modes)");
    tmux.press("q");
    await tmux.see(/ended 0/);
  },
);

terminalTest("the terminal is restored when the daemon dies", SCREEN, async (tmux, workspace) => {
  tmux.enter("dos p.com; echo ended $?");
  await tmux.see(/picture/);
  Deno.kill(Number(/pid (\d+)/.exec(workspace.sh("dosd status").stdout)![1]), "SIGKILL");
  await tmux.see(/ended 125/);
});

Deno.test("a hang-up ends the program", async () => {
  const workspace = new Workspace();
  workspace.assemble("p.com", `%include "console.inc"\n${SCREEN}`);
  using tmux = new Tmux(workspace);
  tmux.enter("dos p.com");
  await tmux.see(/picture/);
  const programs = () => /programs +(\d+)/.exec(workspace.sh("dosd status").stdout)![1];
  assert.equal(programs(), "1");
  tmux.command("new-window", "cat", ";", "kill-window", "-a");
  await tmux.until(() => programs() === "0");
});
