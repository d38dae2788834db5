; An endless loop of ordinary instructions, with which an idle worker warms up its CPU. No guest sees it.
        bits 16
        mov ax, 2000h                   ; a stack that holds no code
        mov ss, ax
again:  push si
        push word [data]
        call work
        add sp, 4
        mov [data + 2], ax
        inc si
        and si, 0FFh
        test si, 7
        jnz again
        in al, 61h
        call 0:far_work
        mov di, data
        mov cx, 20
        rep stosw
        xor bx, bx
.scan:  mov al, [data + bx]
        add bx, 2
        mov [data + bx], al
        cmp bx, 8
        jb .scan
        sub bx, -2
        push bx
        pop word [data]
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

far_work:
        enter 6, 0
        push ds
        push di
        les di, [pointer]
        mov ax, [es:di + 2]
        or ax, [es:di]
        mov [bp - 2], ax
        mov word [bp - 4], 0
        cmp byte [bp - 1], 10
        jae .done
        sub ax, ax
        cwd
.done:  pop di
        pop ds
        mov sp, bp
        pop bp
        retf

pointer: dd data
data:
