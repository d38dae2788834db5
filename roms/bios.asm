; F000:C000. The BIOS's real-mode code and tables, at the addresses where IBM had them.
; daemon/bios/boot.ts points the vectors here; the services themselves are in daemon/bios/.
%include "bop.inc"
        bits 16
        org 0C000h

BOP_TICK        equ BOP_BIOS
BOP_RESTART     equ BOP_BIOS + 1

%macro address 1
        times %1 - 0C000h - ($ - $$) db 0
%endmacro

        address 0E000h
        db 'dosd BIOS for IBM PC/AT compatibles', 0

        address 0E05Bh
restart:
        bop BOP_RESTART

        address 0E6F5h
configuration:                          ; INT 15h, C0h
        dw 8
        db 0FCh, 1, 0                   ; an AT of the third kind
        db 70h                          ; second PIC, real-time clock, INT 15h/4Fh
        db 40h, 0, 0, 0                 ; INT 16h/09h

        address 0E800h
clock_interrupt:                        ; IRQ 8
        push ax
        mov al, 0Ch
        out 70h, al
        in al, 71h
        mov ah, al
        mov al, 0Bh
        out 70h, al
        in al, 71h
        and al, ah
        test al, 20h
        jz .done
        int 4Ah                         ; the alarm
.done:  pop ax
        host_interrupt 70h

        address 0E820h
cascade_interrupt:                      ; IRQ 9 is the bus's IRQ 2
        push ax
        mov al, 61h
        out 0A0h, al
        pop ax
        int 0Ah
        host_interrupt 71h

        address 0E840h
coprocessor_interrupt:                  ; IRQ 13 goes on to where the 8087's NMI went
        push ax
        mov al, 20h
        out 0A0h, al
        out 20h, al
        pop ax
        int 2
        host_interrupt 75h

        address 0EFC7h
diskette_parameters:                    ; INT 1Eh: a 1.44 MB drive
        db 0DFh, 2, 25h, 2, 18, 1Bh, 0FFh, 6Ch, 0F6h, 15, 8

        address 0FA6Eh                  ; the video BIOS puts its 8x8 font here

        address 0FEA5h
timer_interrupt:                        ; IRQ 0
        push ds                         ; INT 1Ch handlers count on these three being saved,
        push ax                         ; and some read the return address above them
        push dx
        bop BOP_TICK
        mov ax, 40h
        mov ds, ax
        int 1Ch
        cli
        mov al, 20h
        out 20h, al
        pop dx
        pop ax
        pop ds
        host_interrupt 8

        address 0FF53h
        iret

        address 0FFF0h
        jmp 0F000h:restart
        db '01/01/96', 0
        db 0FCh                         ; the model
        db 0
