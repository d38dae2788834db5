; Reflection, real-mode calls, nested callbacks and raw switches.
%include "dpmi/client.inc"
main:   mov bl, 60h
        mov cx, [real_segment]
        mov dx, real_handler
        dpmi 0201h
        mov ebx, 12345678h
        clc
        int 60h
        require c
        expect ebx, 12345679h

        ; A protected-mode handler comes first, and may chain.
        save_handler 0204h, 60h, previous
        set_handler 0205h, 60h, doubling_handler
        mov ebx, 10
        clc
        int 60h
        require c
        expect ebx, 21

        mov dword [regs + real.ebx], 5
        call prepare_real_call
        mov bl, 60h
        mov esi, 0ABCDEF01h
        dpmi 0300h
        expect dword [regs + real.ebx], 6
        expect esi, 0ABCDEF01h
        test byte [regs + real.flags], 1
        require nz

        mov word [regs + real.ip], subtract
        call prepare_real_call
        push word 50
        push word 8
        mov cx, 2
        dpmi 0301h
        expect word [regs + real.eax], 42
        add xsp, 4

        ; The callback calls real mode again, ten deep.
        push ds
        push cs
        pop ds
        mov xsi, callback
        mov xdi, callback_regs
        dpmi 0303h
        pop ds
        mov [callback_address], dx
        mov [callback_address + 2], cx
        mov word [regs + real.eax], 10
        call_real call_back
        expect word [regs + real.eax], 55
        mov dx, [callback_address]
        mov cx, [callback_address + 2]
        dpmi 0304h
        dpmi_fails 0304h, 8024h

        dpmi 0306h
        mov [to_protected], cx
        mov [to_protected + 2], bx
        mov [to_real], xdi
        mov [to_real + W], si
        mov [code_selector], cs
        mov ax, [real_segment]
        mov cx, ax
        mov dx, ax
        mov si, ax
        mov xbx, xsp
        mov xdi, raw_real
        mov ebp, 1000
        jmp far [to_real]
raw_back:
        expect ebp, 1001
        expect word [regs + real.eax], 55
        jmp passed

doubling_handler:
        add ebx, ebx
        jmp far [previous]

; Returns the sum of 1 to AX.
callback:
        mov eax, [xsi]
        mov [es:xdi + real.ip], eax
        add word [es:xdi + real.sp], 4
        mov dx, [es:xdi + real.eax]
        test dx, dx
        jz .done
        push es
        pop ds
        push dword [xdi + real.ip]
        push dword [xdi + real.sp]
        mov [regs + real.eax], dx
        dec word [regs + real.eax]
        call_real call_back
        add dx, [regs + real.eax]
        mov xdi, callback_regs
        mov [xdi + real.eax], dx
        pop dword [xdi + real.sp]
        pop dword [xdi + real.ip]
.done:  iret

        bits 16
real_handler:
        inc ebx
        stc
        retf 2
subtract:
        mov bp, sp
        mov ax, [bp + 6]
        sub ax, [bp + 4]
        retf 4
call_back:
        call far [callback_address]
        retf
raw_real:
        inc ebp
        mov ax, [data_selector]
        mov cx, ax
        mov dx, ax
        mov si, [code_selector]
        movzx ebx, sp
        mov edi, raw_back
        jmp far [to_protected]

previous         dq 0
to_real          dq 0
to_protected     dd 0
code_selector    dw 0
callback_address dd 0
callback_regs    times real_size db 0
