; COMMAND.COM. The interpreter is daemon/shell/; this is the DOS process in whose name it acts.
%include "bop.inc"
        bits 16
        org 100h

WORK_AREA       equ 0180h               ; daemon/shell/dos_calls.ts lays out the buffers from here
MEMORY_END      equ 0E00h               ; the stack has what they leave

start:  mov sp, MEMORY_END
        mov bx, MEMORY_END / 16
        mov ah, 4Ah
        int 21h
        mov dx, control_c
        mov ax, 2523h
        int 21h
        mov dx, critical_error
        mov ax, 2524h
        int 21h
        mov dx, back_door
        bop BOP_SHELL                   ; DX: the handler for INT 2Eh. Returns the errorlevel in AL.
        mov ah, 4Ch
        int 21h

; Children inherit this handler. Carry asks DOS to end the program; the shell itself goes on.
control_c:
        bop BOP_SHELL + 1
        jc .end_program
        iret
.end_program:
        retf

critical_error:
        bop BOP_SHELL + 2
        iret

back_door:
        bop BOP_SHELL + 3
        iret

        db "dosd COMMAND.COM", 0
        times WORK_AREA - 100h - ($ - $$) db 0
