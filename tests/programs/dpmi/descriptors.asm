%include "dpmi/client.inc"
main:   mov ax, 1686h
        int 2Fh
        expect ax, 0
        dpmi 0400h
        expect ax, 90
        dpmi_fails 0FFFh, 8001h

        ; The PSP and its environment have selectors.
        mov fs, [psp_selector]
        expect word [fs:0], 20CDh
        verr [fs:2Ch]
        require z

        mov cx, 3
        dpmi 0000h
        mov bx, ax
        dpmi 0003h
        add bx, ax
        mov cx, 12h
        mov dx, 3456h
        dpmi 0007h
        xor cx, cx
        xor dx, dx
        dpmi 0006h
        expect cx, 12h
        expect dx, 3456h
        dpmi_fails 0008h, 8021h         ; over 1 MiB, and not the end of a page
        mov dx, 3FFFh
        dpmi 0008h
        lsl eax, ebx
        expect eax, 123FFFh
        mov cx, 0093h                   ; ring 0
        dpmi_fails 0009h, 8021h
        mov xdi, descriptor
        dpmi 000Bh
        expect dword [descriptor], 34560123h

        ; A change counts at once for a register that holds the selector, and freeing clears the register.
        mov fs, bx
        mov xdi, bios_data
        dpmi 000Ch
        expect word [fs:13h], 640
        dpmi 0001h
        mov ax, fs
        expect ax, 0
        dpmi_fails 0001h, 8022h
        dpmi_fails 0006h, 8022h

        mov bx, cs
        dpmi 000Ah
        mov fs, ax
        mov byte [fs:descriptor], 77h
        expect byte [descriptor], 77h

        mov bx, 40h
        dpmi 0002h
        mov dx, ax
        dpmi 0002h
        expect ax, dx
        mov fs, ax
        mov gs, bx                      ; 40h is a selector too
        mov ax, [fs:10h]
        expect ax, [gs:10h]

        mov bx, 0Fh
        dpmi 000Dh
        dpmi_fails 000Dh, 8011h
        mov cx, 8190
        dpmi_fails 0000h, 8011h

        mov xdi, list
        mov cx, 2
        dpmi_fails 000Fh, 8022h
        expect cx, 1
        mov ax, 0Fh
        lsl eax, eax
        expect eax, 0FFh
        jmp passed

descriptor      dq 0
list            dw 0Fh
bios_data       dw 0FFh, 400h, 0F300h, 0
                dw 17h, 0, 0, 0, 0
