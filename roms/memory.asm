; F200:0000. The XMS entry point, and the expanded memory manager as a character device.
; daemon/bios/memory/mod.ts has the offsets.
%include "bop.inc"
        bits 16

DONE            equ 0100h
UNKNOWN_COMMAND equ 8103h

; Programs find the manager by this name: in the segment of INT 67h, or by opening it.
        dd -1
        dw 0C000h
        dw strategy, interrupt
        db 'EMMXXXX0'
request:
        dd 0

        align 20h, db 0
ems_entry:
        host_interrupt 67h
        iret

        align 10h, db 0
xms_entry:
        jmp short .call                 ; five bytes that a hook may replace with a far jump
        times 3 nop
.call:  bop BOP_MEMORY
        retf

strategy:
        mov [cs:request], bx
        mov [cs:request + 2], es
        retf

; The device is always ready and moves no data. Its control channel, EMM386's own, is refused.
interrupt:
        push ds
        push bx
        push ax
        lds bx, [cs:request]
        mov al, [bx + 2]
        mov word [bx + 3], DONE
        cmp al, 4                       ; read
        je .empty
        cmp al, 3                       ; read control data
        je .refuse
        cmp al, 12                      ; write control data
        jne .done
.refuse:
        mov word [bx + 3], UNKNOWN_COMMAND
.empty: mov word [bx + 18], 0
.done:  pop ax
        pop bx
        pop ds
        retf
