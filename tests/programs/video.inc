; Macros for the graphics tests.

; INT 10h with AX, then BX, CX and DX where they are given.
%macro video 1-4
        mov ax, %1
  %if %0 > 1
        mov bx, %2
  %endif
  %if %0 > 2
        mov cx, %3
  %endif
  %if %0 > 3
        mov dx, %4
  %endif
        int 10h
%endmacro

; Bytes to one port.
%macro outb 2-*
        mov dx, %1
  %rep %0 - 1
        mov al, %2
        out dx, al
    %rotate 1
  %endrep
%endmacro

; An index and a value.
%macro indexed 3
        mov dx, %1
        mov ax, (%3) << 8 | %2
        out dx, ax
%endmacro
%define sequencer indexed 3C4h,
%define graphics indexed 3CEh,
%define crtc indexed 3D4h,

%macro attribute 2
        mov dx, 3DAh
        in al, dx
        outb 3C0h, %1 | 20h, %2
%endmacro

%macro window 1
        push %1
        pop es
%endmacro

; Writes each word to standard output, and keeps all registers.
%macro report 1-*
  %rep %0
        pusha
        push word %1
        mov dx, sp
        mov cx, 2
        mov bx, 1
        mov ah, 40h
        int 21h
        pop ax
        popa
    %rotate 1
  %endrep
%endmacro

%macro await_retrace 0
        mov dx, 3DAh
%%leave:
        in al, dx
        test al, 8
        jnz %%leave
%%enter:
        in al, dx
        test al, 8
        jz %%enter
%endmacro

%macro quit 0
        mov ax, 4C00h
        int 21h
%endmacro
