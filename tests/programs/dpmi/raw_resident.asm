; A resident client that is entered by raw switches, as Borland's loaders are. INT 60h switches up and calls
; INT 61h, whose real-mode handler switches up and down once more. AL counts the visits to protected mode.
%include "dpmi/client.inc"

%macro switch 4                         ; entry point, code, data, stack pointer
        mov si, [cs:%2]
        mov ax, [cs:%3]
        mov cx, ax
        mov dx, ax
        mov ebx, %4
        mov edi, %%arrived
        jmp far [cs:%1]
%%arrived:
%endmacro

%macro visit 2                          ; stack pointer, the instruction to run up there
        push ds
        push es
        push word [cs:stack]
        push word [cs:stack + 2]
        mov [cs:stack], sp
        mov [cs:stack + 2], ss
        switch to_protected, code_selector, data_selector, %1
        bits WIDTH
        inc byte [visits]
        %2
        switch to_real, real_segment, real_segment, %1
        bits 16
        lss sp, [stack]
        pop word [stack + 2]
        pop word [stack]
        mov al, [visits]
        pop es
        pop ds
        iret
%endmacro

main:   mov [code_selector], cs
        dpmi 0306h
        mov [to_protected], cx
        mov [to_protected + 2], bx
        mov [to_real], xdi
        mov [to_real + W], si
        mov cx, [real_segment]
        mov bl, 60h
        mov dx, outer
        dpmi 0201h
        mov bl, 61h
        mov dx, inner
        dpmi 0201h
        mov dx, 800h
        dos 3100h

        bits 16
outer:  visit 7000h, int 61h
inner:  visit 6000h, nop

to_real         dq 0
to_protected    dd 0
stack           dd 0
code_selector   dw 0
visits          db 0
