; NUMBER source listing: copies a text file, with a number before each line.
; Build: nasm -f bin -o number.com number.asm
        org 100h

        mov si, 81h
        call next_argument
        mov ax, 3D00h                   ; open
        int 21h
        jc failed
        mov [source], ax
        call next_argument
        xor cx, cx
        mov ah, 3Ch                     ; create
        int 21h
        jc failed
        mov [listing], ax

next_line:
        call read_byte
        mov di, number + 4              ; count up, in ASCII
.carry: or byte [di], '0'
        inc byte [di]
        cmp byte [di], '9'
        jbe .counted
        mov byte [di], '0'
        dec di
        cmp di, number
        jae .carry
.counted:
        mov dx, number
        mov cx, 7
        call write
.copy:  mov dx, character
        mov cx, 1
        call write
        cmp byte [character], 10
        je next_line
        call read_byte
        jmp .copy

; Ends the program at the end of the source.
read_byte:
        mov bx, [source]
        mov dx, character
        mov cx, 1
        mov ah, 3Fh
        int 21h
        jc failed
        test ax, ax
        jz .end
        ret
.end:   mov ax, 4C00h
        int 21h

write:  mov bx, [listing]
        mov ah, 40h
        int 21h
        jc failed
        cmp ax, cx
        jne failed
        ret

; Makes the word at SI an ASCIIZ string at DX.
next_argument:
        mov dx, si
        lodsb
        cmp al, ' '
        je next_argument
        jb failed
.word:  lodsb
        cmp al, ' '
        ja .word
        mov byte [si - 1], 0
        je .more
        dec si
.more:  ret

failed: mov bx, 2
        mov dx, message
        mov cx, message_length
        mov ah, 40h
        int 21h
        mov ax, 4C01h
        int 21h

message         db "NUMBER source listing: cannot read the one or write the other", 13, 10
message_length  equ $ - message
number          db "       "
character       db 0
source          dw 0
listing         dw 0
