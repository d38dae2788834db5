/** Helpers that write the steps of probes. */
import { quoted, type Step } from "./family.ts";

/** A string in a question, with its control characters visible. */
export function shown(text: string): string {
  return `<${text.replace(/[^ -~]/g, (one) => `{${one.charCodeAt(0).toString(16).padStart(2, "0")}}`)}>`;
}

export function hexes(values: readonly number[]): string[] {
  return values.map((value) => `0${value.toString(16).toUpperCase()}h`);
}

/** A step for each string. `code` gets it as an operand. */
export function forTexts(label: string, texts: readonly string[], code: (text: string) => string): Step[] {
  return texts.map((text) => [`${label} ${shown(text)}`, code(quoted(text))]);
}

/** A step for each operand, or list of operands. */
export function forValues(label: string, values: readonly string[], code: (value: string) => string): Step[] {
  return values.map((value) => [`${label} ${value}`, code(value)]);
}

/** Routines and macros for the families that use FCBs and searches. */
export const FILE_ROUTINES = `
  FCB equ scratch + 7
  OTHER_FCB equ scratch + 47h
  DTA equ scratch + 100h
  ; Makes a fresh FCB, and sets the DTA. With attributes it is an extended one, and DX points to its start.
  %macro fcb 1-2 -1
    text si, %1
    mov ax, %2
    call make_fcb
  %endmacro
  make_fcb:
    push ax
    invoke 21h, 1A00h, dx, DTA
    set di, scratch, cx, 40h, al, 0
    rep stosb
    mov di, FCB + 1
  .copy: movsb
    cmp byte [si], 0
    jne .copy
    pop ax
    mov dx, FCB
    test ah, ah
    js .plain
    mov byte [scratch], 0FFh
    mov [scratch + 6], al
    mov dx, scratch
  .plain: ret
  ; An FCB call on DX.
  %macro on_fcb 1
    mov ah, %1
    int 21h
    show al
  %endmacro
  clear_dta:
    pusha
    set di, DTA, cx, 400h, al, "."
    rep stosb
    popa
    ret
  ; Lists what the pattern at DX matches with the attributes in CX, and the error that ends the search.
  list:
    push dx
    invoke 21h, 1A00h, dx, DTA
    pop dx
    mov ah, 4Eh
  .next: int 21h
    jc answer_outcome
    show_string DTA + 1Eh
    mov ah, 4Fh
    jmp .next`;

/** Routines for the families that type keys. */
export const KEYBOARD_ROUTINES = `
  ; Makes CON standard input.
  use_keyboard:
    open "CON", 3D02h
    dos 4600h, cx, 0
    dos 3E00h
    ret
  ; Types the keys at SI. A ~ makes the next byte the scan code of an extended key.
  type:
    lodsb
    test al, al
    jz .done
    movzx cx, al
    cmp al, "~"
    jne .store
    lodsb
    set ch, al, cl, 0
  .store: invoke 16h, 0500h
    jmp type
  .done: ret`;
