%include "dpmi/client.inc"
main:   mov xdi, before
        dpmi 0500h
        cmp dword [before], 250 << 20
        require a

        ; A block keeps its contents when it has to move.
        mov cx, 1
        dpmi 0000h
        mov [selector], ax
        xor bx, bx
        mov cx, 1000h
        dpmi 0501h
        push si
        push di
        call map_block
        expect dword [fs:0FFCh], 0
        mov dword [fs:0FFCh], 'kept'
        xor bx, bx
        mov cx, 1000h
        dpmi 0501h
        mov [handle], di
        mov [handle + 2], si
        pop di
        pop si
        mov bx, 200 << 4
        xor cx, cx
        dpmi 0503h
        call map_block
        expect dword [fs:0FFCh], 'kept'
        mov eax, (200 << 20) - 1
        mov byte [fs:eax], 1
        dpmi 0502h
        dpmi_fails 0502h, 8023h
        mov di, [handle]
        mov si, [handle + 2]
        dpmi 050Ah
        expect di, 1000h
        mov di, [handle]
        mov si, [handle + 2]
        dpmi 0502h
        mov bx, 7000h
        dpmi_fails 0501h, 8013h
        xor bx, bx
        xor cx, cx
        dpmi_fails 0501h, 8021h

        xor ebx, ebx
        mov ecx, 2000h
        mov edx, 1
        dpmi 0504h
        xor ebx, ebx
        mov ecx, 2
        mov edx, attributes
        dpmi 0506h
        expect dword [attributes], 90009h
        mov di, si
        shr esi, 16
        dpmi 0502h
        mov xdi, after
        dpmi 0500h
        mov eax, [before]
        expect eax, [after]

        ; DOS memory, seen from both modes.
        mov bx, 0FFFFh
        dpmi_fails 0100h, 8
        cmp bx, 8000h
        require a
        mov bx, 10h
        dpmi 0100h
        mov [regs + real.es], ax
        mov fs, dx
        mov byte [fs:0FFh], 42
        call_real read_byte
        expect byte [regs + real.eax], 42
        mov bx, 1800h
        dpmi 0102h
        lsl eax, edx
        expect eax, 17FFFh
%if WIDTH == 16
        lea ax, [edx + 8]
        lsl eax, eax
        expect eax, 7FFFh
%endif
        dpmi 0101h
        dpmi_fails 0101h, 8022h
        jmp passed

map_block:
        mov dx, cx
        mov cx, bx
        mov bx, [selector]
        dpmi 0007h
        mov cx, 0FFFFh
        mov dx, cx
        dpmi 0008h
        mov fs, bx
        ret

        bits 16
read_byte:
        mov al, [es:0FFh]
        retf

selector        dw 0
handle          dd 0
attributes      dd 0
before          times 30h db 0
after           times 30h db 0
