/** The UART's registers and INT 14h, as programs probe them. */
import assert from "node:assert/strict";
import { probe } from "../../support/probe.ts";
import { Workspace } from "../../support/workspace.ts";

Deno.test("a port with a target is a 16550A, and one without leaves its I/O ports free", () => {
  probe(
    `expect_port 3FAh, 0FFh
    int 11h
    and ah, 0Eh
    expect ah, 4
    expect_port 2FAh, 01h
    expect_port 2FDh, 60h
    outb 2FFh, 5Ah
    expect_port 2FFh, 5Ah
    outb 2FAh, 0C7h
    expect_port 2FAh, 0C1h
    invoke 14h, 0083h, dx, 1
    outb 2FBh, 83h
    expect_port 2F8h, 96
    outb 2FBh, 3

    outb 2FCh, 1Ah
    expect_port 2FEh, 92h
    expect_port 2FEh, 90h
    outb 2F9h, 3
    expect_port 2FAh, 0C2h
    expect_port 2FAh, 0C1h
    outb 2F8h, "a", "b"
    expect_port 2FAh, 0CCh
    expect_port 2F8h, "a"
    expect_port 2F8h, "b"
    expect_port 2FDh, 60h`,
    { args: ["--serial", "COM2=/dev/null"] },
  );
});

Deno.test("a driver can send by interrupts alone", () => {
  const workspace = new Workspace();
  probe(
    `hook 0Ch, handler
    outb 3FCh, 0Bh
    in al, 21h
    and al, ~10h
    out 21h, al
    outb 3F9h, 2
    await sent, 500
    ---
    handler: pusha
    inb 3FAh
    cmp al, 2
    jne .done
    cmp word [cs:sent], 500
    je .done
    outb 3F8h, "x"
    inc word [cs:sent]
    .done: eoi
    popa
    iret
    sent: dw 0`,
    { workspace, args: ["--serial", "line"] },
  );
  assert.equal(workspace.read("line"), "x".repeat(500));
});

Deno.test("FOSSIL: the signature, peeking, purging, abort keys and the driver's description", () => {
  const workspace = new Workspace();
  const source = `
    invoke 21h, 3514h
    expect word [es:bx + 6], 1954h
    push ds
    pop es
    invoke 14h, 0400h, dx, 0
    expect bx, 051Bh
    invoke 14h, 1001h
    invoke 14h, 0200h
    expect ax, "a"
    invoke 14h, 0C00h
    expect ax, "b"
    invoke 14h, 1000h
    expect ax, 1
    invoke 14h, 0A00h
    invoke 14h, 0C00h
    expect ax, 0FFFFh
    invoke 14h, 0023h
    invoke 14h, 1B00h, cx, 100, di, scratch
    expect ax, 19
    expect byte [scratch + 18], 23h
    mov word [scratch + 2], 7777h
    invoke 14h, 1B00h, cx, 3
    expect word [scratch + 2], 7705h
    invoke 14h, 0D00h
    expect ax, 0FFFFh
    invoke 14h, 0B00h + "!"`;
  assert.deepEqual(
    probe(`${source}\ninvoke 14h, 0100h + "!"`, { workspace, args: ["--serial", "stdio"], stdin: "a\x03bc" }),
    [0x2121],
  );
  probe("invoke 14h, 0400h, dx, 0\nexpect ah, 80h");
});
