; A filter that turns a to z into capitals. Build it with: nasm -f bin -o upper.com upper.asm
        org 100h

next:   mov ah, 3Fh             ; read from handle 0
        xor bx, bx
        mov cx, 8000h
        mov dx, buffer
        int 21h
        jc failed
        xchg cx, ax
        jcxz done

        mov si, cx
letter: cmp byte [buffer + si - 1], 'a'
        jb .keep
        cmp byte [buffer + si - 1], 'z'
        ja .keep
        sub byte [buffer + si - 1], 'a' - 'A'
.keep:  dec si
        jnz letter

        mov ah, 40h             ; write to handle 1
        inc bx
        int 21h
        jc failed
        cmp ax, cx              ; a short count means a full disk
        je next
failed: mov ax, 4C01h
        int 21h
done:   mov ax, 4C00h
        int 21h

buffer:
