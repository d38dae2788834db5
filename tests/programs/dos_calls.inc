; Macros for programs that test INT 21h, on top of probe.inc.

; Points a register at a string that stands in the code.
%macro text 2+
        jmp %%after
%%text: db %2, 0
%%after:
        mov %1, %%text
%endmacro

; INT 21h with AX and pairs for `set`. It must succeed.
%macro dos 1-2+
        stc
        invoke 21h, %1, %2
        expect_flag nc
%endmacro

; The same, but it must fail with the error that comes first.
%macro dos_fails 2-3+
        clc
        invoke 21h, %2, %3
        expect_flag c
        expect ax, %1
%endmacro

; A call that answers in AL, which comes first.
%macro dos_al 2-3+
        invoke 21h, %2, %3
        expect al, %1
%endmacro

; A call on a path in DS:DX.
%macro on_path 2-3+
        text dx, %1
        dos %2, %3
%endmacro

%macro on_path_fails 3-4+
        text dx, %2
        dos_fails %1, %3, %4
%endmacro

; Opens or creates a file and leaves its handle in BX.
%macro open 2
        on_path %1, %2, cx, 0
        mov bx, ax
%endmacro

; Writes bytes to the handle in BX.
%macro put 1+
        jmp %%after
%%text: db %1
%%after:
        dos 4000h, cx, %%after - %%text, dx, %%text
        expect ax, cx
%endmacro

; The bytes at a DS offset must be these.
%macro expect_bytes 2+
        jmp %%after
%%text: db %2
%%after:
        pusha
        push es
        push cs
        pop es
        set si, %1, di, %%text, cx, %%after - %%text
        repe cmpsb
        mov al, [si - 1]
        expect_flag e
        pop es
        popa
%endmacro

; Reads from the handle in BX, and must get these bytes and no more.
%macro expect_rest 1+
        dos 3F00h, cx, 1000, dx, scratch
        xchg ax, si
        mov byte [scratch + si], 0FFh
        expect_bytes scratch, %1, 0FFh
%endmacro

; Leaves the program its one segment, and the rest for children.
%macro shrink 0
        push cs
        pop es
        dos 4A00h, bx, 1000h
%endmacro

; Points ES:BX at an EXEC block with a command tail.
%macro exec_block 1
        jmp %%after
%%tail: db %%end - %%tail - 1, %1
%%end:  db 13
%%block: dw 0, %%tail, 0, 5Ch, 0, 6Ch, 0, 0, 0, 0, 0
%%after:
        push cs
        pop es
        mov bx, %%block
        mov [bx + 4], cs
        mov [bx + 8], cs
        mov [bx + 12], cs
%endmacro

; Runs a child and leaves the result of INT 21h/4Dh in AX.
%macro run 1-2 ""
        exec_block %2
        on_path %1, 4B00h
        dos 4D00h
%endmacro
