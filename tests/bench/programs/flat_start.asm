; Starts a C workload as 32-bit DPMI code in a .COM file. As with DJGPP, its segments have a base and a
; limit, so every access is checked.
SEGMENT_SIZE equ 10000h

        section .start progbits alloc exec write align=1
        extern main
        global write

        bits 16
        mov ah, 4Ah
        mov bx, 1000h
        int 21h
        mov ax, 1687h
        int 2Fh
        test ax, ax
        jnz failed
        push es
        push di
        lea bx, [si + 1]
        mov ah, 48h
        int 21h
        mov es, ax
        mov [real_segment], ds
        mov bp, sp
        mov ax, 1                       ; a 32-bit client
        call far [bp]
        jc failed

        mov ax, 000Ah                   ; an alias of CS, made 32-bit code
        mov bx, cs
        int 31h
        mov bx, ax
        mov cx, 40FBh
        mov ax, 0009h
        int 31h
        mov [entry + 4], bx
        mov bx, ds
        mov cx, 40F3h
        int 31h
        mov es, bx
        mov ds, bx
        mov ss, bx
        mov esp, SEGMENT_SIZE - 16
        jmp dword far [entry]

failed: mov ax, 4C01h
        int 21h

        bits 32
start:  call main
        mov ah, 4Ch
        int 21h

; write(handle, text, length)
write:  pushad
        mov edi, real_call
        mov eax, [esp + 36]
        mov [edi + 10h], eax
        mov eax, [esp + 40]
        mov [edi + 14h], eax
        mov eax, [esp + 44]
        mov [edi + 18h], eax
        mov dword [edi + 1Ch], 4000h
        mov eax, 0300h
        mov ebx, 21h
        xor ecx, ecx
        int 31h
        popad
        ret

entry:  dd start
        dw 0
real_call: times 24h db 0
real_segment: times 0Eh db 0
