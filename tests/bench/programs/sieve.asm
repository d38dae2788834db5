; Sieves the odd numbers from 3 to 16,383 many times, and exits with the low byte of the count, 1,899.
SIZE    equ 8191
FLAGS   equ 1000h
ROUNDS  equ 10000

        org 100h
        mov bp, ROUNDS
round:  mov di, FLAGS
        mov cx, SIZE
        mov al, 1
        rep stosb
        xor dx, dx
        xor si, si
next:   cmp byte [FLAGS + si], 0
        je skip
        inc dx
        mov ax, si
        add ax, si
        add ax, 3
        mov bx, si
        jmp step
strike: mov byte [FLAGS + bx], 0
step:   add bx, ax
        cmp bx, SIZE
        jb strike
skip:   inc si
        cmp si, SIZE
        jb next
        dec bp
        jnz round
        mov al, dl
        mov ah, 4Ch
        int 21h
