import { probe } from "../support/probe.ts";

const MACROS = `
  %macro xms 1
  mov ah, %1
  call far [scratch]
  %endmacro
  %macro block 2-3+
  invoke 2Fh, 4A03h, dl, %1, cx, cs, bx, %2, %3
  %endmacro
  ALLOCATE equ 0
  RESIZE equ 1
  FREE equ 2
  REQUEST_HMA equ 1
  RELEASE_HMA equ 2
  DISABLE_A20 equ 4
  ALL equ 0FF10h
  invoke 2Fh, 4310h
  mov [scratch], bx
  mov [scratch + 2], es`;

Deno.test("DOS gives out the HMA in paragraphs, to the last one, and spares the jump of CALL 5", () => {
  probe(`${MACROS}
    invoke 2Fh, 4A01h
    expect bx, ALL
    invoke 2Fh, 4A02h, bx, 35
    expect bx, 48
    expect di, 0F0h
    mov dword [es:di], 'high'
    invoke 2Fh, 4A02h, bx, 0FFFFh
    expect di, 0FFFFh
    invoke 2Fh, 4A01h
    expect bx, ALL - 64
    invoke 2Fh, 4A02h
    expect di, 130h
    invoke 2Fh, 4A01h
    expect bx, 0
    expect di, 0FFFFh
    expect dword [es:0F0h], 'high'
    expect byte [es:0D0h], 0EAh`);
});

Deno.test("HMA blocks are chained, grow into free room, and join when freed", () => {
  probe(`${MACROS}
    block ALLOCATE, 16, di, 0
    block ALLOCATE, 100, di, 0
    block ALLOCATE, 16, di, 0
    invoke 2Fh, 4A04h
    expect ax, 0
    mov di, [es:di + 6]
    expect word [es:di], 'MS'
    mov ax, cs
    expect [es:di + 2], ax
    block RESIZE, 32, di, 0F0h
    expect di, 0FFFFh
    block FREE, 0, di, 110h
    block RESIZE, 144, di, 0F0h
    expect di, 0F0h
    expect word [es:di - 10], 180h
    block FREE, 0, di, 20h
    block FREE, 0, di, 0F0h
    block FREE, 0, di, 190h
    invoke 2Fh, 4A01h
    expect bx, ALL`);
});

Deno.test("the HMA is either DOS's or one program's, and a mere question does not take it", () => {
  probe(`${MACROS}
    invoke 2Fh, 4A01h
    xms REQUEST_HMA
    expect ax, 1
    invoke 2Fh, 4A02h, bx, 16
    expect di, 0FFFFh
    invoke 2Fh, 4A04h
    expect ax, 4A04h
    xms RELEASE_HMA
    block ALLOCATE, 16, di, 0
    xms REQUEST_HMA
    expect bl, 91h
    xms RELEASE_HMA
    expect bl, 93h
    xms DISABLE_A20
    expect bl, 94h
    block FREE, 0, di, 0F0h
    xms REQUEST_HMA
    expect ax, 1`);
});
