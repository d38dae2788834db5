; The guest of device.ts. Its errorlevel is 2.
        mov ax, 250Bh
        mov dx, handler
        int 21h
        in al, 21h
        and al, ~8
        out 21h, al
        mov dx, 378h
        mov al, 1
        out dx, al
await:  cmp byte [rang], 0
        je await
        db 0C4h, 0C4h, 80h
        int 14h
        cmp ax, 1234h
        jne done
        mov si, module
        mov bx, routine
        xor di, di
        mov es, di
        db 0C4h, 0C4h, 58h, 0
        mov dx, answer
        db 0C4h, 0C4h, 58h, 2
        mov ah, 9
        int 21h
        mov dx, 3F8h
        in al, dx
        in al, dx
done:   mov ah, 4Ch
        int 21h
handler:
        push ax
        inc byte [cs:rang]
        mov al, 20h
        out 20h, al
        pop ax
        iret
module: db "DEVICE.DLL", 0
routine: db "Dispatch", 0
rang:   db 0
answer:
