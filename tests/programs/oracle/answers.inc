; Macros with which a step of a probe gives its answer, on top of probe.inc and dos_calls.inc.
; All of them keep the registers and flags. Addresses are offsets in DS.
[warning -pp-macro-params-legacy]
%define LINE 0
%include "probe.inc"
%include "dos_calls.inc"

; An `expect` or `dos` that fails ends the probe, and says so.
%define probe_failed step_failed

; Adds words to the answer.
%macro say 1+
        call answer_inline
        db %1, " ", 0
%endmacro

; Adds registers of 8 or 16 bits, as in "ax=0005".
%macro show 1-*
%rep %0
%defstr %%name %1
%substr %%half %%name 2
        call answer_inline
        db %%name, "=", 0
        push ax
%if %%half == "l" || %%half == "h"
        mov al, %1
        call answer_byte
%else
        mov ax, %1
        call answer_word
%endif
        pop ax
        say ""
%rotate 1
%endrep
%endmacro

; Adds one of two words: `show_if z, "empty", "ready"`.
%macro show_if 3
        j%-1 %%no
        say %2
        jmp %%done
%%no:   say %3
%%done:
%endmacro

%macro show_memory 3
        push si
        push cx
        push word %2
        push word %3
        pop cx
        pop si
        call %1
        pop cx
        pop si
%endmacro

; Adds a count of bytes in hexadecimal, or as characters; or a string that ends with a zero.
%define show_bytes show_memory answer_bytes,
%define show_characters show_memory answer_characters,
%macro show_string 1
        show_memory answer_string, %1, 0
%endmacro

; INT 21h with AX and pairs for `set`. Adds "ok", or "error" and AX.
%macro try 1-2+
        stc
        invoke 21h, %1, %2
        call answer_outcome
%endmacro

; The same on a path in DS:DX.
%macro try_path 2-3+
        text dx, %1
        try %2, %3
%endmacro

; Adds what INT 21h/59h says: code, class, action and locus.
%define show_last_error call answer_last_error
; Adds what was written to standard output since it was last shown.
%define show_output call answer_output

; The recorder counts the writes to this port, to say at which step a real DOS has stopped.
PROGRESS_PORT equ 0E9h
%macro end_of_answer 0
        out PROGRESS_PORT, al
        call answer_inline
        db 1Eh, 1Eh, 1Eh, 0
%endmacro

; The answers are gathered in the 64 KiB after the program's own segment, and stored at its end.
ANSWER_PARAGRAPHS equ 1000h
FAIL equ 3

        mov ax, cs
        add ax, ANSWER_PARAGRAPHS
        mov [answer_end + 2], ax
        invoke 21h, 4A00h, bx, 2 * ANSWER_PARAGRAPHS
        hook 24h, critical_error
        jmp first_step

answer_end:     dw 0, 0
answer_file:    db "C:\CASE\ANSWERS", 0
output_shown:   dw 0
; What the INT 24h handler replies.
critical_reply: db FAIL

critical_error:
        push ax
        mov ax, di
        say "int24"
        show ah, al
        pop ax
        mov al, [cs:critical_reply]
        iret

answer_character:
        push es
        push di
        les di, [cs:answer_end]
        mov [es:di], al
        lea di, [di + 1]
        mov [cs:answer_end], di
        pop di
        pop es
        ret

; Adds the string that follows the call.
answer_inline:
        push bp
        mov bp, sp
        pushf
        push ax
        xchg si, [bp + 2]
        cld
.next:  cs lodsb
        test al, al
        jz .done
        call answer_character
        jmp .next
.done:  xchg si, [bp + 2]
        pop ax
        popf
        pop bp
        ret

answer_word:
        xchg al, ah
        call answer_byte
        xchg al, ah
answer_byte:
        pushf
        push ax
        shr al, 4
        call .digit
        pop ax
        push ax
        call .digit
        pop ax
        popf
        ret
.digit: and al, 0Fh
        add al, "0"
        cmp al, "9"
        jbe answer_character
        add al, "A" - "9" - 1
        jmp answer_character

answer_bytes:
        push ax
        jcxz .done
.next:  mov al, [si]
        lea si, [si + 1]
        call answer_byte
        loop .next
.done:  pop ax
        say ""
        ret

answer_string:
        pushf
        push bx
        mov bx, si
.next:  inc bx
        cmp byte [bx - 1], 0
        jne .next
        lea cx, [bx - 1]
        sub cx, si
        pop bx
        popf
answer_characters:
        push ax
        mov al, "'"
        call answer_character
        jcxz .done
.next:  mov al, [si]
        lea si, [si + 1]
        call answer_character
        loop .next
.done:  pop ax
        say "'"
        ret

answer_outcome:
        show_if c, "error", "ok"
        jnc .done
        call answer_word
        say ""
.done:  ret

answer_last_error:
        pushf
        pusha
        push ds
        push es
        invoke 21h, 5900h, bx, 0
        say "last"
        show ax, bh, bl, ch
        pop es
        pop ds
        popa
        popf
        ret

answer_output:
        pushf
        pusha
        push ds
        push cs
        pop ds
        invoke 21h, 4200h, bx, 1, cx, 0, dx, [output_shown]
        invoke 21h, 3F00h, cx, 1000h, dx, PROBE_RESULTS
        add [output_shown], ax
        show_characters PROBE_RESULTS, ax
        pop ds
        popa
        popf
        ret

step_failed:
        say "(a call that the step needs has failed)"
        show ax
        end_of_answer
store_answers:
        push cs
        pop ds
        invoke 21h, 3C00h, cx, 0, dx, answer_file
        mov bx, ax
        lds cx, [answer_end]
        invoke 21h, 4000h, dx, 0
        invoke 21h, 4C00h

first_step:
