; What COMMAND.COM and the external commands share.

WORK_AREA       equ 0180h               ; daemon/shell/dos_calls.ts lays out the buffers from here
MEMORY_END      equ 0E00h               ; the stack has what they leave

; Gives back the memory that is not needed, and takes over Ctrl-C.
%macro become_shell 0
        mov sp, MEMORY_END
        mov bx, MEMORY_END / 16
        mov ah, 4Ah
        int 21h
        mov dx, control_c
        mov ax, 2523h
        int 21h
%endmacro

; Children inherit this handler. Carry asks DOS to end the program; the shell itself goes on.
%macro control_c_handler 0
control_c:
        bop BOP_SHELL + 1
        jc .end_program
        iret
.end_program:
        retf
%endmacro
