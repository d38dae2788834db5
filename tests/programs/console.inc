; Small helpers for the programs that test the console.
%ifndef CONSOLE_INC
%define CONSOLE_INC

; Prints a string through DOS.
%macro say 1+
        jmp %%after
%%text: db %1, '$'
%%after:
        push ax
        push dx
        mov dx, %%text
        mov ah, 9
        int 21h
        pop dx
        pop ax
%endmacro

; Prints a word in hexadecimal, and a space.
%macro show 1
        pusha
        mov bx, %1
        mov cx, 4
%%digit:
        rol bx, 4
        mov al, bl
        and al, 15
        cmp al, 10
        sbb al, 69h
        das
        mov dl, al
        mov ah, 2
        int 21h
        loop %%digit
        mov dl, ' '
        int 21h
        popa
%endmacro

; Calls an interrupt with AX, and optionally BX, CX and DX.
%macro call_int 2-5
        mov ax, %2
  %if %0 > 2
        mov bx, %3
  %endif
  %if %0 > 3
        mov cx, %4
  %endif
  %if %0 > 4
        mov dx, %5
  %endif
        int %1
%endmacro

; Writes text straight to video memory: row, column, attribute, text.
%macro poke 4+
        jmp %%after
%%text: db %4
%%after:
        push 0B800h
        pop es
        mov di, (%1 * 80 + %2) * 2
        mov si, %%text
        mov cx, %%after - %%text
        mov ah, %3
%%cell: lodsb
        stosw
        loop %%cell
%endmacro

%macro exit 0-1 0
        mov ax, 4C00h + %1
        int 21h
%endmacro
%endif
