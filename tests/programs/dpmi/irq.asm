; Timer interrupts reach a protected-mode handler from both modes, and obey the virtual interrupt flag.
%include "dpmi/client.inc"
main:   mov al, 34h                     ; about 1 kHz
        out 43h, al
        mov al, 0
        out 40h, al
        mov al, 5
        out 40h, al

        save_handler 0204h, 8, previous
        set_handler 0205h, 1Ch, user_tick
        set_handler 0205h, 8, tick
        sti
.spin:  cmp word [ticks], 3
        jb .spin
        mov word [ticks], 0
        call_real wait_for_ticks
        cmp word [user_ticks], 6        ; the BIOS's real-mode INT 1Ch came up each time
        require ae

        dpmi 0900h
        expect al, 1
        mov dx, [ticks]
        mov al, 0Ah
        out 20h, al
.pending:
        in al, 20h
        test al, 1
        jz .pending
        expect dx, [ticks]
        dpmi 0901h
        expect al, 0
.served:
        cmp dx, [ticks]
        je .served

        ; As DJGPP raises a signal: the handler shrinks the limit of DS, and the next access faults.
        mov bx, ds
        dpmi 000Ah
        mov [victim], ax
        set_handler 0203h, 0Dh, signal
        push ds
        mov ds, [victim]
        mov byte [shrink], 1
.run:   inc word [7000h]
        jmp .run
signalled:
        pop ds
        jmp passed

signal: mov xbp, xsp
        mov xword [xbp + 3 * W], signalled
        retf

tick:   push ds
        mov ds, [cs:data_selector]
        inc word [ticks]
        cmp byte [shrink], 0
        je .chain
        pusha
        mov bx, [victim]
        xor cx, cx
        mov dx, 0FFFh
        dpmi 0008h
        popa
.chain: pop ds
        jmp far [cs:previous]

user_tick:
        push ds
        mov ds, [cs:data_selector]
        inc word [user_ticks]
        pop ds
        iret

        bits 16
wait_for_ticks:
        sti
.spin:  cmp word [ticks], 3
        jb .spin
        retf

previous        dq 0
ticks           dw 0
user_ticks      dw 0
victim          dw 0
shrink          db 0
