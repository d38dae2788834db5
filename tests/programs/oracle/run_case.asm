; RUNCASE C012 runs one case, in the same way on a real DOS and on dosd. The case's directory is
; \CASE meanwhile, so that no answer depends on its number. Standard input is \CASE\INPUT, and both
; outputs go to \CASE\OUTPUT. It runs \CASE\PROBE.COM if there is one, and else \CASE\RUN.BAT.
[warning -pp-macro-params-legacy]
%define LINE 0
%include "probe.inc"
%include "dos_calls.inc"

PSP_ENVIRONMENT equ 2Ch
NUMBERED        equ 82h

%macro redirect 1
        dos 4600h, cx, %1
%endmacro

        shrink
        mov byte [NUMBERED + 4], 0
        dos 5600h, dx, NUMBERED, di, case
        on_path "\CASE\WORK", 3B00h
        open "\CASE\INPUT", 3D40h
        redirect 0
        dos 3E00h
        open "\CASE\OUTPUT", 3D42h
        redirect 1
        redirect 2
        dos 3E00h

        exec_block ""
        text dx, "\CASE\PROBE.COM"
        invoke 21h, 4B00h
        jnc finish
        exec_block " /C \CASE\RUN.BAT"
        mov ds, [PSP_ENVIRONMENT]
        mov si, -1
find_shell:
        inc si
        cmp dword [si], "COMS"
        jne find_shell
        lea dx, [si + 8]
        dos 4B00h

finish: push cs
        pop ds
        push cs
        pop es
        invoke 21h, 0E00h, dl, "C" - "A"
        on_path "\", 3B00h
        set bx, 0
.close: invoke 21h, 3E00h
        inc bx
        cmp bx, 3
        jb .close
        dos 5600h, dx, case, di, NUMBERED
        invoke 21h, 4C00h

case:   db "\CASE", 0
