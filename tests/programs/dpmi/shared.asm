; Shares a block with CHILD.COM, which is this program with CHILD defined.
%include "dpmi/client.inc"
%macro with_handle 1                    ; DX
        mov di, [handle]
        mov si, [handle + 2]
        mov dx, %1
%endmacro

main:   mov xdi, before
        dpmi 0500h
        mov [name_pointer + 4], ds
        mov xdi, request
        dpmi 0D00h
        expect dword [size], 100
        mov cx, 1
        dpmi 0000h
        mov bx, ax
        mov dx, [address]
        mov cx, [address + 2]
        dpmi 0007h
        xor cx, cx
        mov dx, 99
        dpmi 0008h
        mov fs, bx
%ifdef CHILD
        expect dword [fs:0], 'ping'
        mov dword [fs:0], 'pong'
        with_handle 1
        dpmi_fails 0D02h, 8019h
        with_handle 0
        dpmi_fails 0D02h, 8004h
        with_handle 2
        dpmi 0D02h
%else
        expect dword [fs:0], 0
        mov dword [fs:0], 'ping'
        with_handle 2
        dpmi 0D02h
        mov [block + 2 + W], ds
        mov xdx, child
        mov xbx, block + 2 * (WIDTH / 32)
        dos 4B00h
        dos 4D00h
        expect al, 0
        expect dword [fs:0], 'pong'

        ; The child's lock and handle have gone with it.
        with_handle 1
        dpmi 0D02h
        dpmi 0D03h
        dpmi_fails 0D03h, 8002h
        dpmi 0D01h
        dpmi_fails 0D01h, 8023h
        mov xdi, after
        dpmi 0500h
        mov eax, [before + 14h]
        expect eax, [after + 14h]
%endif
        jmp passed

%ifdef CHILD
request         dd 5000
%else
request         dd 100
%endif
size            dd 0
handle          dd 0
address         dd 0
name_pointer    dd name, 0, 0
name            db 'mailbox', 0
child           db 'CHILD.COM', 0
tail            db 0, 13
block           dw 0
                dx_ tail
                times 24 db 0
before          times 30h db 0
after           times 30h db 0
