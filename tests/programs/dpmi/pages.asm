; Reservations of addresses, and the attributes of their pages.
%include "dpmi/client.inc"

RESERVATION equ 1F000000h
PAGE equ 1000h

%macro pages 3                          ; function, first page, count
        mov esi, [handle]
        mov ebx, (%2) * PAGE
        mov ecx, %3
        mov edx, attributes
        mov ax, %1
        int 31h
%endmacro

%macro expect_taken 1.nolist            ; the number of pages that have left the pool
        call pages_taken
        expect eax, %1
%endmacro

main:   mov xsi, vendor
        mov ax, 168Ah
        int 2Fh
        expect al, 0
        mov xdi, before
        dpmi 0500h
        mov cx, 1
        dpmi 0000h
        mov bx, ax
        mov cx, 0FFFFh
        mov dx, cx
        dpmi 0008h
        mov fs, bx

        xor ebx, ebx
        mov ecx, RESERVATION
        xor edx, edx
        dpmi 0504h
        mov [handle], esi
        mov [base], ebx
        expect_taken 0
        mov xdi, now
        dpmi 0500h
        mov eax, [now]
        expect eax, [before]            ; the largest block is as large as before
        xor ebx, ebx
        dpmi_fails 0504h, 8012h         ; a second one would leave the pool no addresses

        mov dword [attributes], 10009h  ; writable, read-only
        pages 0507h, 1, 2
        require nc
        expect_taken 2
        pages 0506h, 0, 4
        expect dword [attributes], 90000h
        expect dword [attributes + 4], 1
        mov ebp, [base]
        mov dword [fs:ebp + PAGE], 'kept'

        set_handler 0203h, 0Eh, page_fault
        mov byte [fs:ebp + 2 * PAGE], 1
        mov byte [fs:ebp + 3 * PAGE], 1
        mov byte [fs:ebp + RESERVATION - 1], 1
        expect byte [faults], 3
        expect byte [fs:ebp + 2 * PAGE], 0

        mov dword [attributes], 0B0009h ; committed again, writable again
        pages 0507h, 1, 2
        require nc
        expect dword [fs:ebp + PAGE], 'kept'
        mov dword [fs:ebp + 2 * PAGE], 'gone'
        mov dword [attributes], 0B0000h ; a page with no memory has no protection to change
        pages 0507h, 2, 2
        require c
        expect ax, 8002h
        expect ecx, 1
        expect_taken 1
        mov word [attributes], 9
        pages 0507h, 2, 1
        expect dword [fs:ebp + 2 * PAGE], 0
        pages 0507h, RESERVATION / PAGE, 1
        expect ax, 8025h

        ; Shrinking frees the end, which can then be asked for by its address.
        mov esi, [handle]
        mov ecx, 2 * PAGE
        xor edx, edx
        dpmi 0505h
        expect_taken 1
        lea ebx, [ebp + PAGE]
        mov edx, 1
        dpmi_fails 0504h, 8012h
        add ebx, PAGE
        dpmi 0504h
        sub ebx, ebp
        expect ebx, 2 * PAGE
        expect_taken 3

        ; A block that has to move takes its holes along.
        mov esi, [handle]
        mov ecx, 4 * PAGE
        xor edx, edx
        dpmi 0505h
        cmp ebx, ebp
        require ne
        expect dword [fs:ebx + PAGE], 'kept'
        pages 0506h, 0, 4
        expect dword [attributes], 90000h
        expect dword [attributes + 4], 0
        expect_taken 3
        expect byte [faults], 3
        jmp passed

; Skips the store, whose length has an address-size prefix in 16-bit code.
page_fault:
        inc byte [faults]
        mov xbx, xsp
        add word [ss:xbx + 3 * W], 8 + (WIDTH == 16)
        retf

pages_taken:
        mov xdi, now
        dpmi 0500h
        mov eax, [before + 14h]
        sub eax, [now + 14h]
        ret

vendor          db "VIRTUAL SUPPORT", 0
faults          db 0
handle          dd 0
base            dd 0
attributes      times 4 dw 0
before          times 30h db 0
now             times 30h db 0
