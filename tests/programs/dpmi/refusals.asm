; The error cases that the specification gives for each function, and what a call must leave alone.
%include "dpmi/client.inc"
UNUSED  equ 7FF7h

main:   xor cx, cx
        dpmi_fails 0000h, 8021h
        mov xdi, buffer
%macro refuses_selector 1-*
%rep %0
        mov bx, UNUSED
        dpmi_fails %1, 8022h
        xor bx, bx
        dpmi_fails %1, 8022h
%rotate 1
%endrep
%endmacro
        refuses_selector 0001h, 0006h, 0007h, 0008h, 0009h, 000Ah, 000Bh, 000Ch
        mov bx, 8
        dpmi_fails 000Dh, 8022h

        ; A new descriptor is present, empty, writable data. No system descriptor can be made of it.
        mov cx, 1
        dpmi 0000h
        mov bx, ax
        dpmi 000Bh
        expect dword [buffer], 0
        expect byte [buffer + 5], 0F3h
        mov cx, 00ECh
        dpmi_fails 0009h, 8021h
        mov byte [buffer + 5], 9Ah
        dpmi_fails 000Ch, 8021h
        mov cx, 0072h
        dpmi 0009h

        mov dx, UNUSED
        dpmi_fails 0101h, 8022h
        dpmi_fails 0102h, 8022h
        mov bx, 10h
        dpmi 0100h
        mov bx, 0FFFFh
        dpmi_fails 0102h, 8
        cmp bx, 0A000h
        require b
        lsl eax, edx
        expect eax, 0FFh
        dpmi 0101h

        mov bl, 20h
        mov cx, cs
        dpmi_fails 0202h, 8021h
        dpmi_fails 0203h, 8021h
        mov bl, 0Dh
        mov cx, UNUSED
        dpmi_fails 0203h, 8022h
        dpmi_fails 0205h, 8022h

        call prepare_real_call
        mov cx, 8000h
        dpmi_fails 0301h, 8021h
        dpmi_fails 0304h, 8024h
        mov bp, 128
.take:  dpmi 0303h
        dec bp
        jnz .take
        dpmi_fails 0303h, 8015h
        dpmi 0304h
        dpmi_fails 0304h, 8024h

        xor bx, bx
        mov cx, 1
        dpmi 0501h
        xor bx, bx
        xor cx, cx
        dpmi_fails 0503h, 8021h
        mov bx, 0FFFFh
        mov cx, bx
        dpmi_fails 0503h, 8013h
        dpmi 0502h
        dpmi_fails 0503h, 8023h

        mov si, 1
        dpmi_fails 0800h, 8021h

        ; A host with no virtual memory accepts any region.
        dpmi 0600h
        dpmi 0601h
        dpmi 0602h
        dpmi 0603h
        dpmi 0702h
        dpmi 0703h

        mov xsi, vendor
        dpmi_fails 0A00h, 8001h
        mov dx, 0103h
        dpmi_fails 0B00h, 8021h
        mov bx, 99
        dpmi_fails 0B01h, 8023h
        dpmi_fails 0B02h, 8023h
        dpmi_fails 0B03h, 8023h
        dpmi_fails 0E01h, 8021h

        sti
        dpmi 0900h
        expect ax, 0901h
        int 31h
        expect ax, 0900h
        jmp passed

vendor  db 'NOBODY', 0
buffer  dq 0
