; What the drawing benchmarks share.

; AX = a pseudo-random number below CX. Changes DX.
random: mov ax, [seed]
        mov dx, 25173
        mul dx
        add ax, 13849
        mov [seed], ax
        mul cx
        mov ax, dx
        ret

; Adds CX bytes from ES:0 to the checksum.
sum:    xor di, di
        mov bx, [checksum]
.byte:  rol bx, 1
        add bl, [es:di]
        adc bh, 0
        inc di
        loop .byte
        mov [checksum], bx
        ret

; Returns to text mode, prints the checksum and exits.
finish: mov ax, 3
        int 10h
        mov bx, [checksum]
        mov di, result
        mov cx, 4
.digit: rol bx, 4
        mov al, bl
        and al, 15
        cmp al, 10
        sbb al, 69h
        das
        mov [di], al
        inc di
        loop .digit
        mov dx, result
        mov ah, 9
        int 21h
        mov ax, 4C00h
        int 21h

seed:     dw 1
checksum: dw 0
result:   db "....", 13, 10, "$"
