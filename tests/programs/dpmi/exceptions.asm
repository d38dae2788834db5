%include "dpmi/client.inc"
main:   set_handler 0203h, 0Dh, skip_two_bytes
        mov ax, 1234h
fault:  mov fs, ax
        expect word [error_code], 1234h
        expect word [fault_address], fault

        ; With no exception handler a divide error becomes an interrupt, as it does when the handler chains.
        set_handler 0205h, 0, mend_divisor
        call divide
        save_handler 0202h, 0, previous
        set_handler 0203h, 0, count_and_chain
        call divide
        expect byte [count], 1

        ; A handler of DPMI 1.0 may change the data segments too.
        set_handler 0212h, 6, extended_handler
        ud2
        mov ax, gs
        expect ax, 40h

        ; Handlers that never return use nothing up.
        set_handler 0203h, 6, jump_out
        mov esi, 1000
        mov xbp, xsp
again:  ud2
jump_out:
        mov ss, [data_selector]
        mov xsp, xbp
        sti
        dec esi
        jnz again

        ; Hosts carry out these privileged instructions.
        mov eax, cr0
        test al, 1
        require nz
        clts
        hlt

        mov bx, 3
        dpmi 0E01h
        set_handler 0203h, 7, skip_two_bytes
emulated:
        fld1
        expect word [fault_address], emulated
        jmp passed

divide: mov ax, 84
        xor cl, cl
        div cl
        expect al, 42
        ret

mend_divisor:
        mov cl, 2
        iret

count_and_chain:
        inc byte [count]
        jmp far [previous]

skip_two_bytes:
        mov xbp, xsp
        push word [xbp + 2 * W]
        pop word [error_code]
        push word [xbp + 3 * W]
        pop word [fault_address]
        add xword [xbp + 3 * W], 2
        retf

extended_handler:
        add xsp, 20h
        mov xbp, xsp
        add dword [xbp + 0Ch], 2
        mov word [xbp + 2Ch], 40h
        retf

previous        dq 0
error_code      dw 0
fault_address   dw 0
count           db 0
