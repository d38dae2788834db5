%include "dpmi/client.inc"
%macro watch 2.nolist                   ; label, type and size
        movzx ecx, word [real_segment]
        shl ecx, 4
        add ecx, %1
        shld ebx, ecx, 16
        mov dx, %2
        dpmi 0B00h
%endmacro

main:   set_handler 0203h, 1, note_hit
        watch variable, 0102h
        mov ax, [variable]
        mov byte [variable + 2], 1
        pushf
        pop ax
        test ah, 1                      ; the host's stepping does not show
        require z
        expect byte [hits], 0
        mov word [variable], 1234h
written:
        expect word [hit_address], written
        expect word [variable], 1234h
        dpmi 0B02h
        expect al, 1
        dpmi 0B03h
        dpmi 0B02h
        expect al, 0
        dpmi 0B01h
        dpmi_fails 0B01h, 8023h

        watch routine, 0001h
        call routine
        call routine
        expect word [hit_address], routine
        expect byte [hits], 3
        jmp passed

routine:
        ret

note_hit:
        push xbp
        mov xbp, xsp
        push word [xbp + 4 * W]
        pop word [hit_address]
        inc byte [hits]
        pop xbp
        retf

        align 4
variable        dd 0
hit_address     dw 0
hits            db 0
