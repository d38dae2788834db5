; C000:0000. The video BIOS: its entry points, and the tables and fonts that programs read in place.
; daemon/devices/vga/bios/ answers the calls. The fonts have their own licence: see fonts/README.md.
%include "bop.inc"
        bits 16

SEGMENT_ROM     equ 0C000h
ROM_BLOCKS      equ 24
BOP_SET_WINDOW  equ BOP_VIDEO
BOP_SET_START   equ BOP_VIDEO + 1
BOP_SET_PALETTE equ BOP_VIDEO + 2

        db 55h, 0AAh, ROM_BLOCKS
        retf                            ; the host initializes the card
        times 1Eh - ($ - $$) db 0
        db "IBM VGA compatible", 0      ; programs look for these three letters here

        times 40h - ($ - $$) db 0       ; RomDirectory in daemon/devices/vga/rom.ts
        dw int10, font8, font14, font16, no_alternates, parameters, save_pointers, functionality
        dw window_function, protected_interface, protected_end - protected_interface
        dw oem_name, product_name, product_revision, mode_list

int10:  host_interrupt 10h
        iret

; VBE's direct call for bank switching.
window_function:
        bop BOP_SET_WINDOW
        retf

; VBE function 0Ah. Clients copy this block and call it near, from 32-bit code.
protected_interface:
        dw .window - protected_interface, .start - protected_interface, .palette - protected_interface, 0
.window:
        bop BOP_SET_WINDOW
        ret
.start: bop BOP_SET_START
        ret
.palette:
        bop BOP_SET_PALETTE
        ret
protected_end:

oem_name:               db "dosd", 0
product_name:           db "dosd VGA", 0
product_revision:       db "2.0", 0
mode_list:              times 96 dw 0FFFFh      ; the host fills it in

save_pointers:
        dw parameters, SEGMENT_ROM
        dd 0, 0, 0
        dw .secondary, SEGMENT_ROM
        dd 0, 0
.secondary:
        dw 1Ah, .displays, SEGMENT_ROM
        times 5 dd 0
.displays:
        db 1, 1, 8, 0                   ; one combination: a VGA with a colour monitor
        db 0, 8

; What INT 10h/1Bh points to.
functionality:
        db 0FFh, 0E0h, 0Fh, 0, 0, 0, 0  ; modes 0-7 and 0Dh-13h
        db 7                            ; 200, 350 and 400 lines
        db 8, 2                         ; font blocks: in all, and at once
        dw 0EFFh                        ; everything but a light pen
        dw 0, 0

; ---- The video parameter table: 64 bytes for each mode ----

; Columns, last row, character height, page size; sequencer 1-4; miscellaneous output.
%macro mode 9
        db %1, %2, %3
        dw %4
        db %5, %6, %7, %8, %9
%endmacro

; CRTC 0-5, by the number of character clocks in a line.
%define ACROSS_40       2Dh, 27h, 28h, 90h, 2Bh, 0A0h
%define ACROSS_320      2Dh, 27h, 28h, 90h, 2Bh, 80h
%define ACROSS_80       5Fh, 4Fh, 50h, 82h, 55h, 81h
%define ACROSS_640      5Fh, 4Fh, 50h, 82h, 54h, 80h

; CRTC 6-18h, by scan lines: maximum scan line, cursor start and end, offset, underline, mode control.
%macro down_350 6
        db 0BFh, 1Fh, 0, %1, %2, %3, 0, 0, 0, 0, 83h, 85h, 5Dh, %4, %5, 63h, 0BAh, %6, 0FFh
%endmacro
%macro down_400 6
        db 0BFh, 1Fh, 0, %1, %2, %3, 0, 0, 0, 0, 9Ch, 8Eh, 8Fh, %4, %5, 96h, 0B9h, %6, 0FFh
%endmacro
%macro down_480 6
        db 0Bh, 3Eh, 0, %1, %2, %3, 0, 0, 0, 0, 0EAh, 8Ch, 0DFh, %4, %5, 0E7h, 04h, %6, 0FFh
%endmacro

%define CGA_COLOURS     0, 1, 2, 3, 4, 5, 6, 7, 10h, 11h, 12h, 13h, 14h, 15h, 16h, 17h
%define EGA_COLOURS     0, 1, 2, 3, 4, 5, 14h, 7, 38h, 39h, 3Ah, 3Bh, 3Ch, 3Dh, 3Eh, 3Fh
%define MONO_COLOURS    0, 8, 8, 8, 8, 8, 8, 8, 10h, 18h, 18h, 18h, 18h, 18h, 18h, 18h

; The graphics controller: its mode and miscellaneous registers.
%macro graphics 2
        db 0, 0, 0, 0, 0, %1, %2, 0Fh, 0FFh
%endmacro

; Columns, scan lines.
%macro colour_text 2
  %assign halved (%1 == 40) * 8
  %if %2 == 200
        mode %1, 24, 8, %1 / 40 * 800h, halved | 1, 3, 0, 2, 63h
        db ACROSS_%1
        down_400 0C7h, 6, 7, %1 / 2, 1Fh, 0A3h
        db CGA_COLOURS, 08h, 0, 0Fh, 0
  %elif %2 == 350
        mode %1, 24, 14, %1 / 40 * 800h, halved | 1, 3, 0, 2, 0A3h
        db ACROSS_%1
        down_350 4Dh, 0Bh, 0Ch, %1 / 2, 1Fh, 0A3h
        db EGA_COLOURS, 08h, 0, 0Fh, 0
  %else
        mode %1, 24, 16, %1 / 40 * 800h, halved, 3, 0, 2, 67h
        db ACROSS_%1
        down_400 4Fh, 0Dh, 0Eh, %1 / 2, 1Fh, 0A3h
        db EGA_COLOURS, 0Ch, 0, 0Fh, 8
  %endif
        graphics 10h, 0Eh
%endmacro

%macro modes_0_to_3 1
        colour_text 40, %1
        colour_text 40, %1
        colour_text 80, %1
        colour_text 80, %1
%endmacro

        align 16, db 0
parameters:
        modes_0_to_3 200
%rep 2                                  ; modes 4 and 5
        mode 40, 24, 8, 4000h, 9, 3, 0, 2, 63h
        db ACROSS_320
        down_400 0C1h, 0, 0, 14h, 0, 0A2h
        db 0, 13h, 15h, 17h, 2, 4, 6, 7, 10h, 11h, 12h, 13h, 14h, 15h, 16h, 17h, 01h, 0, 3, 0
        graphics 30h, 0Fh
%endrep
        mode 80, 24, 8, 4000h, 1, 1, 0, 6, 63h          ; 6
        db ACROSS_640
        down_400 0C1h, 0, 0, 28h, 0, 0C2h
        db 0
        times 15 db 17h
        db 01h, 0, 1, 0
        graphics 0, 0Dh

        mode 80, 24, 14, 1000h, 0, 3, 0, 3, 0A6h        ; 7, with 350 lines
        db ACROSS_80
        down_350 4Dh, 0Bh, 0Ch, 28h, 0Dh, 0A3h
        db MONO_COLOURS, 0Eh, 0, 0Fh, 8
        graphics 10h, 0Ah

        times 5 * 64 db 0                               ; 8 to 0Ch do not exist

        mode 40, 24, 8, 2000h, 9, 0Fh, 0, 6, 63h        ; 0Dh
        db ACROSS_320
        down_400 0C0h, 0, 0, 14h, 0, 0E3h
        db CGA_COLOURS, 01h, 0, 0Fh, 0
        graphics 0, 05h

        mode 80, 24, 8, 4000h, 1, 0Fh, 0, 6, 63h        ; 0Eh
        db ACROSS_640
        down_400 0C0h, 0, 0, 28h, 0, 0E3h
        db CGA_COLOURS, 01h, 0, 0Fh, 0
        graphics 0, 05h

%rep 2                                  ; the first pair is for a card with 64 KB
        mode 80, 24, 14, 8000h, 1, 0Fh, 0, 6, 0A2h      ; 0Fh
        db ACROSS_640
        down_350 40h, 0, 0, 28h, 0Fh, 0E3h
        db 0, 8, 0, 0, 18h, 18h, 0, 0, 0, 8, 0, 0, 0, 18h, 0, 0, 0Bh, 0, 5, 0
        graphics 0, 05h

        mode 80, 24, 14, 8000h, 1, 0Fh, 0, 6, 0A3h      ; 10h
        db ACROSS_640
        down_350 40h, 0, 0, 28h, 0Fh, 0E3h
        db EGA_COLOURS, 01h, 0, 0Fh, 0
        graphics 0, 05h
%endrep

        modes_0_to_3 350
        colour_text 40, 400
        colour_text 80, 400

        mode 80, 24, 16, 1000h, 0, 3, 0, 2, 66h         ; 7, with 400 lines
        db ACROSS_80
        down_400 4Fh, 0Dh, 0Eh, 28h, 0Fh, 0A3h
        db MONO_COLOURS, 0Eh, 0, 0Fh, 8
        graphics 10h, 0Ah

        mode 80, 29, 16, 0A000h, 1, 0Fh, 0, 6, 0E3h     ; 11h
        db ACROSS_640
        down_480 40h, 0, 0, 28h, 0, 0C3h
        times 8 db 0, 3Fh
        db 01h, 0, 0Fh, 0
        graphics 0, 05h

        mode 80, 29, 16, 0A000h, 1, 0Fh, 0, 6, 0E3h     ; 12h
        db ACROSS_640
        down_480 40h, 0, 0, 28h, 0, 0E3h
        db EGA_COLOURS, 01h, 0, 0Fh, 0
        graphics 0, 05h

        mode 40, 24, 8, 2000h, 1, 0Fh, 0, 0Eh, 63h      ; 13h
        db ACROSS_640
        down_400 41h, 0, 0, 28h, 40h, 0A3h
        db 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 41h, 0, 0Fh, 0
        graphics 40h, 05h

%if $ - parameters != 29 * 64
  %error "the parameter table must have 29 entries of 64 bytes"
%endif

font8:  incbin "fonts/cp437.bin"
font14  equ font8 + 256 * 8
font16  equ font14 + 256 * 14
no_alternates:
        db 0                            ; no glyph has another form for 9-dot cells

        times ROM_BLOCKS * 512 - ($ - $$) db 0
