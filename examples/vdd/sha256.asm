; Prints the SHA-256 of its standard input, which the VDD in digest.ts works out.
;
;   nasm -o sha256.com sha256.asm
;   dos --vdd digest.ts sha256 < FILE
        org 100h

%define RegisterModule   db 0C4h, 0C4h, 58h, 0
%define UnRegisterModule db 0C4h, 0C4h, 58h, 1
%define DispatchCall     db 0C4h, 0C4h, 58h, 2

        mov si, module
        mov bx, dispatch
        mov di, init                    ; ES:DI
        RegisterModule
        jc missing
        mov bp, ax                      ; the handle

more:   mov ah, 3Fh
        xor bx, bx
        mov cx, 8000h
        mov dx, buffer
        int 21h
        jc finish
        xchg cx, ax
        jcxz finish
        mov si, buffer
        xor dx, dx
        mov ax, bp
        DispatchCall
        jmp more

finish: mov di, buffer
        mov dx, 1
        mov ax, bp
        DispatchCall
        add di, cx
        mov word [di], 0A0Dh
        add cx, 2
        mov ah, 40h
        mov bx, 1
        mov dx, buffer
        int 21h
        mov ax, bp
        UnRegisterModule
        mov ax, 4C00h
        int 21h

missing:
        mov ah, 40h
        mov bx, 2
        mov cx, buffer - complaint
        mov dx, complaint
        int 21h
        mov ax, 4C01h
        int 21h

module:    db 'DIGEST.DLL', 0
dispatch:  db 'Dispatch', 0
init:      db 'Init', 0
complaint: db 'This program needs --vdd digest.ts', 13, 10
buffer:
