; An endless loop of ordinary instructions, with which an idle worker warms up its CPU. No guest sees it.
        bits 16
again:  push si
        push word [data]
        call work
        add sp, 4
        mov [data + 2], ax
        inc si
        and si, 0FFh
        jnz again
        mov di, data
        mov cx, 20
        rep stosw
        jmp again

work:   push bp
        mov bp, sp
        mov bx, [bp + 6]
        movzx eax, byte [data + bx]
        cmp al, bl
        jb .below
        shl ax, 1
        xor ax, [bp + 4]
.below: lea dx, [bx + 3]
        imul dx
        test ah, 1
        pop bp
        ret
data:
