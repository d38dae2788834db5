; Copies standard input to standard output, 32 KB at a time.
        org 100h
        mov dx, buffer
again:  mov ah, 3Fh
        xor bx, bx
        mov cx, 8000h
        int 21h
        xchg cx, ax
        jcxz done
        mov ah, 40h
        inc bx
        int 21h
        jmp again
done:   ret
buffer:
