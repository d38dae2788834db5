; Makes the file calls that stand on its standard input, and answers each with a line.
; tests/support/file_calls.ts writes the records.

struc Call
.ax:     resw 1
.bx:     resw 1
.cx:     resw 1
.action: resw 1                 ; DX, for a call that has its path in DS:SI
.then:   resb 1
.path:   resb 300
.text:   resb 300               ; a second path, or what is to be written
endstruc

THEN_WRITE equ 1
THEN_READ  equ 2
THEN_LIST  equ 3
THEN_SHOW  equ 4

RECORD equ 8000h
DATA   equ 9000h
FOUND_NAME equ 80h + 1Eh

next:   mov dx, RECORD
        mov cx, Call_size
.fill:  mov ah, 3Fh
        xor bx, bx
        int 21h
        test ax, ax
        jz finish
        add dx, ax
        sub cx, ax
        jnz .fill

        mov si, RECORD + Call.path
        mov di, RECORD + Call.text
        mov dx, [RECORD + Call.action]
        test dx, dx
        cmovz dx, si
        mov ax, [RECORD + Call.ax]
        mov bx, [RECORD + Call.bx]
        mov cx, [RECORD + Call.cx]
        cmp ax, 7141h
        jne .call
        xor si, si              ; no wildcards
.call:  stc
        int 21h
        jc failed
        mov bx, ax
        mov al, [RECORD + Call.then]
        cmp al, THEN_WRITE
        je write
        cmp al, THEN_READ
        je read
        cmp al, THEN_LIST
        je list
        cmp al, THEN_SHOW
        jne answered
        mov si, di
        call print
answered:
        mov dl, 10
        call put
        mov ah, 0Dh
        int 21h
        jmp next

finish: mov ax, 4C00h
        int 21h

failed: aam
        add ax, "00"
        mov [.code], ah
        mov [.code + 1], al
        mov si, .text
        call print
        jmp answered
.text:  db "error "
.code:  db "00", 0

write:  mov ax, 4202h
        xor cx, cx
        xor dx, dx
        int 21h
        mov dx, di
        xor al, al
        dec cx
        repne scasb
        not cx
        dec cx
        mov ah, 40h
        int 21h
close:  mov ah, 3Eh
        int 21h
        jmp answered

read:   mov ah, 3Fh
        mov cx, 1000h
        mov dx, DATA
        int 21h
        mov si, ax
        mov byte [DATA + si], 0
        mov si, DATA
        call print
        jmp close

list:   mov si, FOUND_NAME
        call print
        mov ah, 4Fh
        int 21h
        jc answered
        mov dl, " "
        call put
        jmp list

print:  lodsb
        test al, al
        jz put.done
        mov dl, al
        call put
        jmp print

put:    mov ah, 2
        int 21h
.done:  ret
