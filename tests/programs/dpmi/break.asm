; Ctrl-C in a DOS call reaches the protected-mode INT 23h handler, and the call then goes on.
%include "dpmi/client.inc"
main:   set_handler 0205h, 23h, note_break
        mov ah, 8
        int 21h
        expect al, 'k'
        expect byte [breaks], 1
        jmp passed

note_break:
        push ds
        mov ds, [cs:data_selector]
        inc byte [breaks]
        pop ds
        iret

breaks  db 0
