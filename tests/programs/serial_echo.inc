; Three programs that send back what COM1 receives, until the carrier drops. They use probe.inc.

%macro echo_polled 0
%%next: inb 3FDh
        test al, 1
        jnz %%byte
        inb 3FEh
        test al, 80h
        jnz %%next
        jmp probe_done
%%byte: inb 3F8h
        send_al
        jmp %%next
%endmacro

%macro send_al 0
        mov ah, al
%%full: inb 3FDh
        test al, 20h
        jz %%full
        outb 3F8h, ah
%endmacro

; The handler takes one byte for each interrupt, into a ring of only 256.
%macro echo_by_interrupts 0
        hook 0Ch, %%handler
        outb 3FBh, 80h
        outb 3F8h, 1
        outb 3F9h, 0
        outb 3FBh, 3
        outb 3FCh, 0Bh
        outb 3F9h, 1
        in al, 21h
        and al, ~10h
        out 21h, al
        xor bx, bx
%%next: inb 3FEh
        cmp bl, [%%head]
        jne %%byte
        test al, 80h
        jnz %%next
        jmp probe_done
%%byte: mov al, [scratch + bx]
        inc bl
        send_al
        jmp %%next
%%handler:
        pusha
        inb 3FAh
        test al, 1
        jnz %%done
        inb 3F8h
        movzx bx, byte [cs:%%head]
        mov [cs:scratch + bx], al
        inc byte [cs:%%head]
%%done: eoi
        popa
        iret
%%head: db 0
%endmacro

%macro echo_by_fossil 0
        invoke 14h, 0400h, dx, 0
        expect ax, 1954h
%%next: invoke 14h, 1800h, cx, 4000h, di, scratch
        mov cx, ax
        test ax, ax
        jnz %%send
        invoke 14h, 0300h
        test al, 80h
        jnz %%next
        jmp probe_done
%%send: invoke 14h, 1900h
        add di, ax
        sub cx, ax
        jnz %%send
        jmp %%next
%endmacro
