/** The cards' registers as a detection routine meets them, by the values of the hardware manuals. */
import { probe } from "../support/probe.ts";

Deno.test("the VGA's registers hold mode 13h's values, and the first eight of the CRTC are protected", () => {
  probe(
    `
    %macro indexed 3
    outb %1, %2
    expect_port %1 + 1, %3
    %endmacro
    invoke 10h, 13h
    expect_port 3CCh, 63h
    indexed 3C4h, 2, 0Fh
    indexed 3C4h, 4, 0Eh
    indexed 3CEh, 5, 40h
    indexed 3CEh, 6, 05h
    indexed 3D4h, 9, 41h
    indexed 3D4h, 13h, 28h
    indexed 3D4h, 14h, 40h
    indexed 3D4h, 17h, 0A3h
    outb 3D4h, 1
    outb 3D5h, 0
    indexed 3D4h, 1, 4Fh
    inb 3DAh
    outb 3C0h, 30h
    expect_port 3C1h, 41h
    outb 3C8h, 255
    outb 3C9h, 1, 2, 0FFh
    expect_port 3C8h, 0
    outb 3C7h, 255
    expect_port 3C7h, 3
    expect_port 3C9h, 1
    expect_port 3C9h, 2
    expect_port 3C9h, 3Fh
    invoke 10h, 3`,
    { args: ["--screenshot", "screen.png"] },
  );
});

Deno.test("the Sound Blaster's mixer tells its resources and its pending interrupts", () => {
  probe(`
    outb 226h, 1, 0
    expect_port 22Ah, 0AAh
    outb 224h, 80h
    expect_port 225h, 2
    outb 224h, 81h
    expect_port 225h, 22h
    outb 224h, 82h
    cli
    outb 22Ch, 0F2h, 0F3h
    inb 225h
    and al, 7
    expect al, 3
    inb 22Eh
    inb 225h
    and al, 7
    expect al, 2
    inb 22Fh
    inb 225h
    and al, 7
    expect al, 0`);
});

Deno.test("the MPU-401 acknowledges a reset and UART mode, and then has nothing to read", () => {
  probe(`
    %macro status 1
    inb 331h
    and al, 0C0h
    expect al, %1
    %endmacro
    status 80h
    outb 331h, 0FFh
    status 0
    expect_port 330h, 0FEh
    outb 331h, 3Fh
    status 0
    expect_port 330h, 0FEh
    status 80h`);
});
