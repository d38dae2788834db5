; Rewrites its own code all the time, in the way that KIND picks, and prints nothing.
        org 100h
%if KIND = 0                            ; an immediate and an opcode on every turn of a short loop
        mov ecx, 20000000
again:  mov [sum + 1], cx
        xor byte [step], 8
sum:    add ax, 1234h
step:   inc bx
        dec ecx
        jnz again
%else                                   ; a whole loop body, which then runs KIND times
        mov ebp, 3000000 / KIND
fresh:  mov di, body
        mov cx, 40
.next:  imul si, 25173
        add si, 13849
        mov ax, si
        shr ax, 12
        and al, 0Ah
        add al, 40h                     ; INC or DEC, of AX or DX
        stosb
        loop .next
        mov cx, KIND
body:   times 40 nop
        loop body
        dec ebp
        jnz fresh
%endif
        ret
