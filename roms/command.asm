; COMMAND.COM. The interpreter is daemon/shell/; this is the DOS process in whose name it acts.
%include "bop.inc"
%include "command.inc"
        bits 16
        org 100h

start:  become_shell
        mov dx, critical_error
        mov ax, 2524h
        int 21h
        mov dx, back_door
        bop BOP_SHELL                   ; DX: the handler for INT 2Eh. Returns the errorlevel in AL.
        mov ah, 4Ch
        int 21h

        control_c_handler

critical_error:
        bop BOP_SHELL + 2
        iret

back_door:
        bop BOP_SHELL + 3
        iret

        db "dosd COMMAND.COM", 0
        times WORK_AREA - 100h - ($ - $$) db 0
