; DOS's internal services, the long seek, the HMA, EMS's save area, disks and the PS/2 mouse, with pointers
; into extended memory and words on the stack. BOP F0h makes the mouse move.
%include "dpmi/client.inc"

%macro call_int 2.nolist                ; vector, AX
        mov ax, %2
        int %1
%endmacro

%macro with_word 2.nolist               ; function of INT 2Fh, the word
        push word %2
        call_int 2Fh, %1
        lea esp, [esp + 2]
%endmacro

main:   movzx esp, sp
        mov xbx, 1000h
        dos 4800h
        mov [heap], ax
        mov fs, ax

        with_word 1204h, '/'
        require z
        expect al, '\'
        with_word 1213h, 'q'
        expect al, 'Q'
        with_word 1219h, 3
        require nc
        with_word 1219h, 17
        require c
        with_word 121Fh, 'C'
        require nc
        expect dword [es:xdi], 'C:\'
        push ds
        with_word 1217h, 2
        mov ax, [xsi]
        pop ds
        expect ax, 'C:'

        mov es, [heap]
        xor xdi, xdi
        xor xsi, xsi
        call_int 2Fh, 1214h
        require ne
        mov word [fs:0], 3
        call_int 2Fh, 1208h
        expect word [fs:0], 2
        push ds
        pop es
        call_int 2Fh, 1214h
        require e

        mov xsi, months
        xor cx, cx
        mov dx, 60
        call_int 2Fh, 121Dh
        expect cx, 2
        expect dx, 1
        expect xsi, months + 3

        mov xdx, own_name
        dos 3D00h
        mov bx, ax
        mov bp, 4400h
        call_int 2Fh, 122Bh
        require nc
        and dl, 0BFh
        expect dl, 2                    ; a file on C:
        mov xdx, position
        mov cl, 0
        dos 7142h
        mov cl, 1
        dos 7142h
        expect dword [position + 4], 2

        mov bx, 20
        mov cx, cs
        mov dl, 0
        call_int 2Fh, 4A03h
        expect word [es:xdi - 16], 'MS'

        mov xdx, exec_state
        dos 4B05h

        ; EMS keeps the pointer to a save area, and writes the mapping there when asked for it.
        xor bx, bx
        call_int 67h, 5B00h
        mov cx, es
        expect cx, 0
        push ds
        pop es
        mov xdi, save_area
        call_int 67h, 5B01h
        expect ah, 0
        call_int 67h, 5B00h
        expect word [es:xdi], 4
        expect word [save_area], 4

        ; The BIOS has no disks, so a real-mode handler plays one.
        mov bl, 13h
        mov cx, [real_segment]
        mov dx, disk
        dpmi 0201h
        mov es, [heap]
        mov xbx, 100h
        mov dword [fs:100h + 1020], 'disk'
        call_int 13h, 0302h
        require nc
        expect dword [sector_end], 'disk'
        mov xbx, 1000h
        call_int 13h, 0202h
        require nc
        expect xbx, 1000h
        expect dword [fs:1000h + 1020], 'disk'
        call_int 13h, 0800h
        expect dword [es:xdi], 'disk'

        push cs
        pop es
        mov xbx, mouse
        call_int 15h, 0C207h
        require nc
        mov bh, 1
        call_int 15h, 0C200h
        require nc
        db 0C4h, 0C4h, 0F0h
        sti
.wait:  cmp byte [packet], 0
        je .wait
        expect dword [packet], 0FE0529h
        jmp passed

mouse:  mov ds, [cs:data_selector]
        mov xbp, xsp
        mov al, [xbp + 3 * W]
        mov [packet + 2], al
        mov al, [xbp + 4 * W]
        mov [packet + 1], al
        mov al, [xbp + 5 * W]
        mov [packet], al
        retf

heap            dw 0
packet          dd 0
sector_end      dd 0
position        dq 1 << 32
exec_state      times 18 db 0
save_area       times 32 db 0
months          db 31, 28, 31, 30
own_name        db 'T.COM', 0

        bits 16
; Keeps the last four bytes of two sectors.
disk:   cmp ah, 3
        ja .parameters
        je .write
        push dword [cs:sector_end]
        pop dword [es:bx + 1020]
        jmp .done
.write: push dword [es:bx + 1020]
        pop dword [cs:sector_end]
        jmp .done
.parameters:
        push cs
        pop es
        mov di, sector_end
.done:  xor ah, ah
        retf 2
