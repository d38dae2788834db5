; Runs CHILD.COM three times, checks that each run gives everything back, and ends with the child's status.
%include "dpmi/client.inc"
main:   mov xdi, before
        dpmi 0500h
        mov cx, 1
        dpmi 0000h
        mov bx, ax
        dpmi 0001h
        mov [free_selector], bx
        mov [block + 2 + W], ds

        mov bp, 3
.again: mov xdx, child
        mov xbx, block + 2 * (WIDTH / 32)
        dos 4B00h
        dec bp
        jnz .again

        mov xdi, after
        dpmi 0500h
        mov eax, [before]
        expect eax, [after]
        mov cx, 1
        dpmi 0000h
        expect ax, [free_selector]
        mov xdx, message
        dos 0900h
        dos 4D00h
        mov ah, 4Ch
        int 21h

child           db 'CHILD.COM', 0
tail            db 2, ' x', 13
message         db 'parent$'
block           dw 0                    ; the environment, which a 32-bit client's block lacks
                dx_ tail
                times 24 db 0
free_selector   dw 0
before          times 30h db 0
after           times 30h db 0
