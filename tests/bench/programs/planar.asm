; What programs do in mode 12h: lines through the bit mask, boxes through set/reset, images a plane at a
; time, and scrolling through the latches.
        org 100h
FRAMES  equ 1000
PITCH   equ 80
SEQUENCER equ 3C4h
GRAPHICS equ 3CEh

%macro set 2
        mov dx, %1
        mov ax, %2
        out dx, ax
%endmacro

%macro repeat 2
        mov byte [left], %1
%%again:
        call %2
        dec byte [left]
        jnz %%again
%endmacro

        mov ax, 12h
        int 10h
        push 0A000h
        pop es
frame:  set GRAPHICS, 0205h             ; write mode 2
        repeat 60, line
        set GRAPHICS, 0005h
        set GRAPHICS, 0FF08h
        set GRAPHICS, 0F01h
        repeat 8, box
        set GRAPHICS, 0001h
        repeat 16, image
        set SEQUENCER, 0F02h
        call scroll
        test byte [count], 63
        jnz .next
        mov si, 0004h
.plane: set GRAPHICS, si
        mov cx, PITCH * 480
        call sum
        add si, 100h
        cmp si, 0404h
        jb .plane
.next:  inc word [count]
        cmp word [count], FRAMES
        jb frame
        jmp finish

; DI = a random place with room for 256 by 256 pixels.
place:  mov cx, 480 - 256
        call random
        imul di, ax, PITCH
        mov cx, PITCH - 32
        call random
        add di, ax
        ret

line:   call place
        mov cx, 256
        call random
        mov bl, al                      ; the slope, and the colour
        xor bh, bh
        mov dx, GRAPHICS
        mov ax, 8008h
.pixel: out dx, ax
        cmp al, [es:di]                 ; loads the latches
        mov [es:di], bl
        ror ah, 1
        adc di, 0
        add bh, bl
        jnc .level
        add di, PITCH
.level: loop .pixel
        ret

box:    call place
        mov ah, al
        and ax, 0F00h
        mov dx, GRAPHICS
        out dx, ax
        mov bx, 64
.row:   mov cx, 24
        rep stosb
        add di, PITCH - 24
        dec bx
        jnz .row
        ret

image:  call place
        mov si, picture
        mov dx, SEQUENCER
        mov ax, 0102h
.plane: out dx, ax
        mov bx, 32
.row:   movsw
        movsw
        add di, PITCH - 4
        dec bx
        jnz .row
        sub di, PITCH * 32
        shl ah, 1
        test ah, 10h
        jz .plane
        ret

scroll: set GRAPHICS, 0105h             ; write mode 1
        mov cx, 480 - 129
        call random
        imul di, ax, PITCH
        lea si, [di + PITCH]
        mov cx, PITCH * 128
        push ds
        push es
        pop ds
        rep movsb
        pop ds
        ret

%include "drawing.inc"

count:  dw 0
left:   db 0
picture:
%assign i 0
%rep 512
        db (i * 37 + i / 4) & 255
%assign i i + 1
%endrep
