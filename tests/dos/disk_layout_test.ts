import { dosProbe } from "../support/dos_programs.ts";

Deno.test("53h works out the layout of a 1.44 MB diskette", () => {
  dosProbe(`
    invoke 21h, 5300h, si, bpb, bp, scratch
    expect word [scratch + 0Bh], 33
    expect word [scratch + 0Dh], 2848
    expect word [scratch + 11h], 19
    expect byte [scratch + 17h], 0F0h
    ---
    bpb: dw 512
    db 1, 1, 0, 2
    dw 224, 2880
    db 0F0h
    dw 9, 18, 2`);
});

Deno.test("7302h agrees with 36h, and refuses a short buffer and a missing drive", () => {
  dosProbe(`
    invoke 21h, 3600h, dl, 3
    lea bp, [edx + 1]
    dos 7302h, dl, 3, cx, 3Fh, di, scratch
    expect word [scratch], 3Dh
    expect byte [scratch + 2], 2
    expect word [scratch + 4], 512
    expect [scratch + 2Fh], bp
    dos_fails 13, 7302h, cx, 3Eh
    dos_fails 15, 7302h, dl, 20, cx, 3Fh`);
});
