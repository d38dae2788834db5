; BIOS, driver and FCB calls with pointers into extended memory, which real mode cannot reach.
%include "dpmi/client.inc"

MOVED equ 2000h
MOVED_SIZE equ 20000

%macro call_int 2.nolist                ; vector, AX
        mov ax, %2
        int %1
%endmacro

%macro at_heap 1.nolist                 ; an offset register
        mov es, [heap]
        xor %1, %1
%endmacro

main:   mov xbx, 1000h
        dos 4800h
        mov [heap], ax
        mov fs, ax

        call_int 15h, 0C000h
        expect byte [es:xbx + 2], 0FCh  ; the model of an AT
        mov bh, 6
        call_int 10h, 1130h
        expect byte [es:xbp + 0DBh * 16], 0FFh ; the full block of the 8x16 font
        xor bx, bx
        call_int 2Fh, 1216h
        require nc
        expect byte [es:xdi + 23h], ' '  ; after the three letters of a device's name

        mov xsi, fcb + 1
        mov cx, 2
        xor dx, dx
        call_int 2Fh, 121Ch
        expect dx, 'R' + 'E'
        expect xsi, fcb + 3

        at_heap xdi
        call_int 10h, 4F00h
        expect dword [fs:0], 'VESA'
        mov cx, 101h
        call_int 10h, 4F01h
        expect word [fs:12h], 640
        xor xbx, xbx
        mov cx, 7
        call_int 10h, 1C01h
        expect al, 1Ch
        call_int 10h, 1C02h
        expect al, 1Ch

        ; The BIOS keeps its pointer to a graphics font.
        mov dword [fs:0], 'font'
        at_heap xbp
        call_int 10h, 1120h
        mov dword [fs:0], 0
        mov bl, 1Fh
        dpmi 0200h
        mov bx, cx
        dpmi 0002h
        mov es, ax
        movzx edx, dx
        expect dword [es:edx], 'font'

        at_heap xbx
        xor cx, cx
        mov dx, 2000
        call_int 15h, 8300h
        require nc
        sti
.wait:  test byte [fs:0], 80h
        jz .wait

        at_heap xdi
        mov eax, 0E820h
        xor ebx, ebx
        mov ecx, 20
        mov edx, 534D4150h
        int 15h
        expect dword [fs:8], 0A0000h

        at_heap xdi
        mov bx, -1
        mov dx, bx
        mov cx, 5
        dos 6502h
        mov es, [fs:3]
        movzx ebx, word [fs:1]
        expect word [es:ebx], 128       ; the length of the upper-case table

        at_heap xdi
        call_int 67h, 5800h
        expect word [fs:0], 0E000h

        mov xsi, xsp
        mov al, 2
        int 25h
        require c
        popf
        expect xsi, xsp

        ; More than a buffer's worth goes to an XMS block, and comes back 4 bytes further on.
        call_int 2Fh, 4310h
        mov [xms], xbx
        mov [xms + W], es
        mov ah, 9
        mov dx, 64
        call far [xms]
        expect ax, 1
        mov [to_xms + 10], dx
        mov [from_xms + 4], dx
%if WIDTH == 16
        mov [to_xms + 8], ds
        mov [from_xms + 14], ds
%endif
        mov dword [MOVED + MOVED_SIZE - 4], 'last'
        mov xsi, to_xms
        mov ah, 0Bh
        call far [xms]
        expect ax, 1
        mov xsi, from_xms
        mov ah, 0Bh
        call far [xms]
        expect dword [MOVED + MOVED_SIZE], 'last'

        ; 100 records of 128 bytes through an FCB.
        push ds
        mov ds, [heap]
        xor xdx, xdx
        dos 1A00h
        pop ds
        mov dword [fs:12796], 'tail'
        mov xdx, fcb
        dos 1600h
        mov cx, 100
        dos 2800h
        expect al, 0
        mov dword [fcb + 21h], 99
        dos 2100h
        expect dword [fs:124], 'tail'
        dos 1000h
        dos 1300h
        expect al, 0
        jmp passed

heap            dw 0
xms             dq 0
to_xms          dd MOVED_SIZE
                dw 0, MOVED, 0, 0, 0, 0
from_xms        dd MOVED_SIZE
                dw 0, 0, 0, 0, MOVED + 4, 0
fcb             db 0, 'RECORDS DAT'
                times 25 db 0
