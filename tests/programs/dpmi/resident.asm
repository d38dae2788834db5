; Stays resident. Real-mode INT 60h then returns in AL a count that lives in extended memory.
%include "dpmi/client.inc"
main:   mov xbx, 1
        dos 4800h
        mov [counter], ax
        push ds
        push cs
        pop ds
        mov xsi, count
        mov xdi, regs
        dpmi 0303h
        pop ds
        mov bl, 60h
        dpmi 0201h
        mov dx, 800h
        mov ax, 3100h
        int 21h

count:  mov eax, [xsi]
        mov [es:xdi + real.ip], eax
        add word [es:xdi + real.sp], 6
        mov ds, [es:counter]
        inc byte [0]
        mov al, [0]
        mov [es:xdi + real.eax], al
        iret

counter dw 0
