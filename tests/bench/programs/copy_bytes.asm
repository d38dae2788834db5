; Copies standard input to standard output with two INT 21h calls for each byte.
        org 100h
        mov dx, buffer
        mov cx, 1
again:  mov ah, 3Fh
        xor bx, bx
        int 21h
        test ax, ax
        jz done
        mov ah, 40h
        inc bx
        int 21h
        jmp again
done:   ret
buffer:
