; The smallest useful DOS program. Build it with: nasm -f bin -o hello.com hello.asm
        org 100h

        mov ah, 09h             ; write the string at DS:DX, up to its '$'
        mov dx, greeting
        int 21h
        mov ax, 4C00h           ; exit with errorlevel 0
        int 21h

greeting: db "Hello from DOS!", 13, 10, "$"
