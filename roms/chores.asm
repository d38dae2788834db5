; The calls that most compilers make, with which an idle worker warms up DOS. It changes no file.
; It is started in its own folder with its own name as the argument, and runs itself once more with none.
        bits 16
STACK_TOP equ 1000h
TAIL_LENGTH equ 80h
ROUNDS equ 12                           ; V8 keeps no feedback from a function's first few calls

%macro dos 1
        mov ax, %1
        int 21h
%endmacro

        section header
        db "MZ"
        dw (20h + SIZE) % 512, (20h + SIZE + 511) / 512
        dw 1, 2                         ; relocations, and paragraphs of header
        dw STACK_TOP / 16, 0FFFFh       ; least and most extra memory
        dw 0, STACK_TOP, 0              ; SS, SP and checksum
        dw start, 0, .relocations, 0
.relocations:
        dw tail_segment, 0

        section code follows=header vstart=0 align=1
start:  push cs
        pop ds
        mov bx, 2 * STACK_TOP / 16
        dos 4A00h                       ; resize
        push word [es:TAIL_LENGTH]
        mov bp, ROUNDS
.round: dos 3000h                       ; version
        dos 3500h                       ; get and set a vector
        mov dx, start
        dos 2500h
        dos 3300h                       ; Ctrl-Break
        dos 2A00h                       ; date and time
        dos 2C00h
        dos 1900h                       ; drive and directory
        mov dl, 0
        mov si, buffer
        dos 4700h
        mov bx, 10h                     ; allocate and free
        dos 4800h
        mov es, ax
        dos 4900h
        mov bx, 4
.handle:
        dos 4400h                       ; device information
        dec bx
        jns .handle

        mov dx, buffer
        dos 1A00h
        xor cx, cx
        mov dx, self
        dos 4E00h                       ; find
        dos 4300h                       ; attributes
        mov dx, missing
        dos 3D00h
        mov dx, self
        dos 3D00h
        jc .end
        mov bx, ax
        dos 4400h
        dos 5700h                       ; time stamp
        xor cx, cx
        xor dx, dx
        dos 4200h                       ; seek, read and close
        mov cx, 200h
        mov dx, buffer
        dos 3F00h
        dos 3E00h

        mov bx, 1
        mov cx, missing - self
        mov dx, self
        dos 4000h
        dec bp
        jnz .round
        pop ax
        test al, al
        jz .end
        push cs
        pop es
        mov bx, exec_block
        dos 4B00h
        jc .end
        dos 4D00h
.end:   mov ah, 4Ch                     ; AL is 0, or an error's number
        int 21h

self:   db "CHORES.ROM", 0
missing:
        db "MISSING.H", 0
no_tail:
        db 0, 13
exec_block:
        dw 0, no_tail
tail_segment:
        dw 0
        dd 0, 0
buffer:
SIZE    equ $ - $$
