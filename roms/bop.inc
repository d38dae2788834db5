; A BOP traps to the host. daemon/guest/memory_map.ts says which part has which codes.
%macro bop 1
        db 0C4h, 0C4h, %1
%endmacro

BOP_RETURN      equ 00h
BOP_INTERRUPT   equ 01h
BOP_BIOS        equ 10h
BOP_MEMORY      equ 20h
BOP_CONSOLE     equ 30h
BOP_VIDEO       equ 38h
BOP_DOS         equ 40h
BOP_SHELL       equ 54h
BOP_VDD         equ 58h
BOP_DPMI        equ 60h

; The end of an interrupt's chain: the host does the IRET and runs the vector's hooks.
%macro host_interrupt 1
        bop BOP_INTERRUPT
        db %1
%endmacro
