; INT 21h with protected-mode pointers.
%include "dpmi/client.inc"
SIZE equ 50000
main:   mov xsi, vendor
        mov ax, 168Ah
        int 2Fh
        expect al, 0
        mov [extension], xdi
        mov [extension + W], es
        mov ax, 100h
        call far [extension]
        require nc
        mov es, ax
        mov xbx, ds
        and xbx, 0FFF8h
        expect word [es:xbx], 0FFFFh    ; the limit of DS, in the LDT

        mov xbx, 1000h
        dos 4800h
        mov es, ax
        mov dword [es:SIZE - 4], 'last'
        mov xdx, name
        xor xcx, xcx
        dos 3C00h
        expect xdx, name
        mov bx, ax
        push ds
        push es
        pop ds
        xor xdx, xdx
        mov xcx, SIZE
        dos 4000h
        expect xax, SIZE
        xor cx, cx
        dos 4200h
        mov xdx, 4
        mov xcx, 60000
        dos 3F00h
        expect xax, SIZE
        expect dword [SIZE], 'last'
        pop ds
        dos 3E00h
        dos 4900h
        mov ax, es
        expect ax, 0

        push ds
        pop es
        mov xdx, name
        mov xdi, new_name
        dos 5600h
        mov ax, 3D00h
        int 21h
        require c
        expect ax, 2

        mov xdx, dta
        dos 1A00h
        dos 2F00h
        expect xbx, dta
        mov xdx, pattern
        xor cx, cx
        dos 4E00h
        expect dword [dta + 1Ah], SIZE
        expect dword [dta + 1Eh], 'NEW.'
        mov ah, 4Fh
        int 21h
        require c

        mov xdx, new_name
        dos 4100h
        mov xsi, new_name
        mov xdi, dta
        dos 2900h
        expect xsi, new_name + 7
        expect dword [dta + 1], 'NEW '

        dos 6200h
        expect bx, [psp_selector]
        mov bx, 10h
        dpmi 0100h
        dos 5500h
        dos 0000h                       ; ends the new PSP, not the client
        dos 6200h
        expect bx, [psp_selector]
        mov ax, 3400h
        int 21h
        expect byte [es:xbx], 0

        mov xdx, message
        dos 0900h
        jmp passed

extension       dq 0
vendor          db 'MS-DOS', 0
name            db 'OLD.DAT', 0
new_name        db 'NEW.DAT', 0
pattern         db '*.DAT', 0
message         db 'translated$'
dta             times 43 db 0
