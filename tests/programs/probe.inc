; Macros for programs that test the board. tests/support/probe.ts adds the end, and sets LINE.
; All of them keep the registers and flags that they do not name.

; Appends a word to the results.
%macro emit 1
        push word %1
        call probe_emit
%endmacro

; Ends the program with status 1 and the line's number, unless a register or word has this value.
%macro expect 2
        pushf
        cmp %1, %2
        je %%same
        emit LINE
        jmp probe_failed
%%same: popf
%endmacro

; The same for a condition code, as in `expect_flag nc`.
%macro expect_flag 1
        j%+1 %%true
        emit LINE
        jmp probe_failed
%%true:
%endmacro

; Loads pairs of register and value.
%macro set 0-*
%rep %0 / 2
        mov %1, %2
%rotate 2
%endrep
%endmacro

; An interrupt, AX, and further pairs for `set`.
%macro invoke 2-3+
        set %3
        mov ax, %2
        int %1
%endmacro

; Writes bytes to a port. Changes AL and DX.
%macro outb 2-*
        mov dx, %1
%rep %0 - 1
        mov al, %2
        out dx, al
%rotate 1
%endrep
%endmacro

%macro inb 1
        mov dx, %1
        in al, dx
%endmacro

%macro expect_port 2
        inb %1
        expect al, %2
%endmacro

%macro sleep_ms 1
        pusha
        invoke 15h, 8600h, cx, (%1 * 1000) >> 16, dx, (%1 * 1000) & 0FFFFh
        popa
%endmacro

; Sets a vector, and keeps the old one at a label if one is given.
%macro hook 2-3
        pusha
%if %0 = 3
        push es
        invoke 21h, 3500h + %1
        mov [%3], bx
        mov [%3 + 2], es
        pop es
%endif
        invoke 21h, 2500h + %1, dx, %2
        popa
%endmacro

; Sleeps until interrupt handlers have brought a word up to a value.
%macro await 2
%%look: cli
        cmp word [%1], %2
        sti
        jae %%done
        hlt
        jmp %%look
%%done:
%endmacro

; Needs the STOPWATCH device.
%macro emit_time 0
        pusha
        mov dx, 2F0h
        in ax, dx
        emit ax
        popa
%endmacro

%macro eoi 0
        push ax
        mov al, 20h
        out 20h, al
        pop ax
%endmacro

        jmp probe_start

probe_emit:
        push bp
        mov bp, sp
        push bx
        mov bx, [cs:probe_end]
        push word [bp + 4]
        pop word [cs:bx]
        lea bx, [bx + 2]
        mov [cs:probe_end], bx
        pop bx
        pop bp
        ret 2

probe_failed:
        emit ax
        mov byte [cs:probe_status], 1
probe_done:
        push cs
        pop ds
        mov cx, [probe_end]
        sub cx, PROBE_RESULTS
        invoke 21h, 4000h, bx, 1, dx, PROBE_RESULTS
        mov al, [probe_status]
        mov ah, 4Ch
        int 21h

PROBE_RESULTS   equ 0E000h
; 16 KiB for the test's own use.
scratch         equ 0A000h
probe_end:      dw PROBE_RESULTS
probe_status:   db 0
probe_start:
