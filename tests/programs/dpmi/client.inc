; The start of a .COM program that becomes a DPMI client of WIDTH bits, and macros for checking results.
; A failed check prints its line number and ends with status 1.
%if WIDTH == 32
  %define xax eax
  %define xbx ebx
  %define xcx ecx
  %define xdx edx
  %define xsi esi
  %define xdi edi
  %define xbp ebp
  %define xsp esp
  %define dx_ dd
  %define xword dword
%else
  %define xax ax
  %define xbx bx
  %define xcx cx
  %define xdx dx
  %define xsi si
  %define xdi di
  %define xbp bp
  %define xsp sp
  %define dx_ dw
  %define xword word
%endif
W equ WIDTH / 8

struc real
  .edi resd 1
  .esi resd 1
  .ebp resd 2
  .ebx resd 1
  .edx resd 1
  .ecx resd 1
  .eax resd 1
  .flags resw 1
  .es resw 1
  .ds resw 1
  .fs resw 1
  .gs resw 1
  .ip resw 1
  .cs resw 1
  .sp resw 1
  .ss resw 1
endstruc

%macro require 1.nolist                 ; a condition code
        j%+1 %%holds
        mov ax, __LINE__
        jmp failed
%%holds:
%endmacro

%macro expect 2.nolist
        cmp %1, %2
        require e
%endmacro

%macro dpmi 1.nolist
        mov ax, %1
        int 31h
        require nc
%endmacro

%macro dpmi_fails 2.nolist              ; function, error code
        mov ax, %1
        int 31h
        require c
        expect ax, %2
%endmacro

%macro dos 1.nolist
        mov ax, %1
        clc
        int 21h
        require nc
%endmacro

%macro set_handler 3.nolist             ; function, vector, label
        mov bl, %2
        mov cx, cs
        mov xdx, %3
        dpmi %1
%endmacro

%macro save_handler 3.nolist            ; function, vector, place
        mov bl, %2
        dpmi %1
        mov [%3], xdx
        mov [%3 + W], cx
%endmacro

; Calls real-mode code of this program through function 0301h.
%macro call_real 1.nolist
        mov word [regs + real.ip], %1
        call prepare_real_call
        dpmi 0301h
%endmacro

        bits 16
        mov sp, 8000h
        mov bx, 800h
        mov ah, 4Ah
        int 21h
        mov [real_segment], cs
        mov ax, 1687h
        int 2Fh
        mov [entry], di
        mov [entry + 2], es
        mov bx, si
        mov ah, 48h
        int 21h
        mov es, ax
        mov ax, WIDTH / 32
        call far [entry]
        jnc .protected
        mov ax, 4C02h
        int 21h
.protected:
        mov [psp_selector], es
        mov [data_selector], ds
        push ds
        pop es
%if WIDTH == 32
        mov bx, cs
        mov cx, 40FBh
        mov ax, 0009h
        int 31h
        bits 32
%endif
        jmp main

entry           dd 0
real_segment    dw 0
psp_selector    dw 0
data_selector   dw 0
regs            times real_size db 0

prepare_real_call:
        mov ax, [real_segment]
        mov [regs + real.cs], ax
        mov [regs + real.ds], ax
        mov dword [regs + real.sp], 0
        mov es, [data_selector]
        mov xdi, regs
        xor xbx, xbx
        xor xcx, xcx
        ret

; Prints "line N" through calls that take no pointer.
failed: mov bx, 10
        push word 0
.digit: xor dx, dx
        div bx
        add dl, '0'
        push dx
        test ax, ax
        jnz .digit
        push word ' '
        push word 'e'
        push word 'n'
        push word 'i'
        push word 'l'
.print: pop dx
        test dx, dx
        jz .end
        mov ah, 2
        int 21h
        jmp .print
.end:   mov ax, 4C01h
        int 21h

passed: mov ax, 4C00h
        int 21h
