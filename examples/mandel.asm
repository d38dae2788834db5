; Draws the Mandelbrot set in mode 13h with the x87, and waits for a key.
; Build it with: nasm -f bin -o mandel.com mandel.asm
        org 100h

WIDTH   equ 320
HEIGHT  equ 200
SHIFT   equ 66                  ; the origin lies this far right of the middle

        mov ax, 13h
        int 10h

        mov dx, 3C8h            ; colours 1 to 255 go from blue through gold to white
        mov al, 1
        out dx, al
        inc dx
        mov bx, 1
colour: imul ax, bx, 2
        call level
        imul ax, bx, 3
        shr ax, 1
        call level
        lea ax, [bx - 34]
        test ax, ax
        jns .blue
        neg ax
.blue:  call level
        inc bl
        jnz colour

        push 0A000h
        pop es
        xor di, di
pixel:  fild word [row]
        fmul dword [step_y]
        fild word [column]
        fmul dword [step_x]
        fldz
        fldz                    ; x, y, and the point's own x and y
        mov cx, 1
turn:   fld st0
        fmul st0, st0
        fld st2
        fmul st0, st0
        fld st1
        fadd st0, st1
        fcomp dword [escape]
        fnstsw ax
        fsubp st1, st0
        fadd st0, st3
        fxch st1                ; the old x, the new x, the old y
        fadd st0, st0
        fmulp st2, st0
        fxch st1
        fadd st0, st3
        fxch st1
        sahf
        ja plot
        inc cl                  ; a point that never escapes gets colour 0
        jnz turn
plot:   fcompp
        fcompp
        mov al, cl
        stosb
        inc word [column]
        cmp word [column], WIDTH / 2 - SHIFT
        jl pixel
        sub word [column], WIDTH
        inc word [row]
        cmp word [row], HEIGHT / 2
        jl pixel

        xor ax, ax
        int 16h
        mov ax, 3
        int 10h
        ret

; Sends AX to the DAC, which takes up to 63.
level:  cmp ax, 63
        jbe .send
        mov al, 63
.send:  out dx, al
        ret

column: dw -(WIDTH / 2 + SHIFT)
row:    dw -(HEIGHT / 2)
step_x: dd 0.0100
step_y: dd 0.0120
escape: dd 4.0
