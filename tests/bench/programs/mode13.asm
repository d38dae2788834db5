; Frames of a mode 13h game: a computed background and masked sprites in a buffer, a copy of that to the
; screen, columns drawn on the screen itself, and a palette.
; With -DPACED=N it draws N frames, one for each retrace, and prints the timer ticks that they took.
        org 100h
%ifdef PACED
FRAMES  equ PACED
%else
FRAMES  equ 1500
%endif
SCREEN  equ 0A000h

        mov ax, 13h
        int 10h
        mov ax, cs
        add ax, 1000h
        mov [buffer], ax
        push 40h
        pop fs
        push word [fs:6Ch]
frame:  mov es, [buffer]
        call background
        mov bp, 40
.sprite:
        call sprite
        dec bp
        jnz .sprite
%ifdef PACED
        mov dx, 3DAh
.wait:  in al, dx
        test al, 8
        jz .wait
%endif
        call blit
        mov bp, 80
.column:
        call column
        dec bp
        jnz .column
        call palette
        test byte [count], 63
        jnz .next
        mov cx, 64000
        call sum
.next:  inc word [count]
        cmp word [count], FRAMES
        jb frame
        pop bx
%ifdef PACED
        mov ax, [fs:6Ch]
        sub ax, bx
        mov [checksum], ax
%endif
        jmp finish

background:
        xor di, di
        mov dx, 200
.row:   mov cx, 320
        mov bl, dl
        add bl, [count]
.pixel: mov al, cl
        xor al, bl
        add al, dl
        stosb
        loop .pixel
        dec dx
        jnz .row
        ret

; DI = a random place with room for CX rows below it.
place:  neg cx
        add cx, 200
        call random
        imul di, ax, 320
        mov cx, 320 - 16
        call random
        add di, ax
        ret

sprite: mov cx, 16
        call place
        mov si, shape
        mov dx, 16
.row:   mov cx, 16
.pixel: lodsb
        test al, al
        jz .clear
        mov [es:di], al
.clear: inc di
        loop .pixel
        add di, 320 - 16
        dec dx
        jnz .row
        ret

blit:   push ds
        mov ds, [buffer]
        push SCREEN
        pop es
        xor si, si
        xor di, di
        mov cx, 32000
        rep movsw
        pop ds
        ret

column: mov cx, 100
        call place
        mov cx, 100
        xor dx, dx
.pixel: movzx bx, dh
        mov al, [shape + bx]
        xor [es:di], al
        add dx, 197h
        add di, 320
        loop .pixel
        ret

palette:
        mov dx, 3C8h
        xor al, al
        out dx, al
        inc dx
        mov cx, 768
        mov al, [count]
.level: out dx, al
        inc al
        loop .level
        ret

%include "drawing.inc"

count:  dw 0
buffer: dw 0
shape:
%assign i 0
%rep 256
        db ((i % 16 - 8) * (i % 16 - 8) + (i / 16 - 8) * (i / 16 - 8) < 56) * (i % 31 + 32)
%assign i i + 1
%endrep
