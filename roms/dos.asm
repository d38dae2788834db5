; F400:0000. The parts of DOS that programs call or inspect. daemon/dos/layout.ts has the rest of the segment.
%include "bop.inc"
        bits 16

BOP_DEVICE      equ BOP_DOS
BOP_CASE_MAP    equ BOP_DOS + 1
BOP_RAW_DISK    equ BOP_DOS + 2
BOP_ABORT       equ BOP_DOS + 3

; The directory, as `KernelRom` declares it.
        dw con, clock, last_device, strategy, interrupt
        dw break_handler, error_handler, raw_disk, cpm_entry, case_map, ask_about_break
        dw dos_entry, input, output

; Next header, attributes, name. The segment of each link is filled in at boot.
%macro device 3
        dw %1, 0, %2, strategy, interrupt
%%name: db %3
        times 8 - ($ - %%name) db ' '
%endmacro

con:    device aux, 8013h, "CON"
aux:    device prn, 8000h, "AUX"
prn:    device clock, 0A040h, "PRN"
clock:  device com1, 8008h, "CLOCK$"
com1:   device lpt1, 8000h, "COM1"
lpt1:   device lpt2, 0A040h, "LPT1"
lpt2:   device lpt3, 0A040h, "LPT2"
lpt3:   device com2, 0A040h, "LPT3"
com2:   device com3, 8000h, "COM2"
com3:   device last_device, 8000h, "COM3"
last_device:
        device 0FFFFh, 8000h, "COM4"

; For drivers that pass a request on to a built-in device: ES:BX is the request in both calls.
interrupt:
        bop BOP_DEVICE
strategy:
        retf

; INT 21h. Calls that move one byte are served here, from windows that daemon/dos/byte_windows.ts opens.
struc window
.handle: resw 1
.next:  resw 1
.end:   resw 1
endstruc
input:  dw -1, 0, 0
output: dw -1, 0, 0

; Goes to the host unless a window is open on a handle and has room. Leaves SI pushed, and at the byte.
%macro enter_window 2
        cmp word [cs:%1 + window.handle], %2
        jne to_host
        push si
        mov si, [cs:%1 + window.next]
        cmp si, [cs:%1 + window.end]
        je restore_to_host
%endmacro

; Counts the byte and returns, perhaps with some of the caller's flags cleared.
%macro leave_window 1-2
        inc si
        mov [cs:%1 + window.next], si
%if %0 = 2
        mov si, sp
        and byte [ss:si + 6], ~%2
%endif
        pop si
        iret
%endmacro
CARRY   equ 01h
ZERO    equ 40h

dos_entry:
        cmp ah, 3Fh
        je read
        cmp ah, 40h
        je write
        cmp ah, 0Bh
        jbe character_call
to_host:
        host_interrupt 21h
restore_to_host:
        pop si
        jmp to_host

read:   cmp cx, 1
        jne to_host
        enter_window input, bx
        mov al, [cs:si]
        xchg bx, dx
        mov [bx], al
        xchg bx, dx
        mov ax, cx
        leave_window input, CARRY

write:  cmp cx, 1
        jne to_host
        enter_window output, bx
        xchg bx, dx
        mov al, [bx]
        xchg bx, dx
        mov [cs:si], al
        mov ax, cx
        leave_window output, CARRY

character_call:
        je .status
        cmp ah, 02h
        je .put
        cmp ah, 06h
        jb to_host
        je .direct
        cmp ah, 08h
        ja to_host
        enter_window input, 0
        mov al, [cs:si]
        leave_window input
.direct:
        cmp dl, 0FFh
        jne .put
        enter_window input, 0
        mov al, [cs:si]
        leave_window input, ZERO
.put:   enter_window output, 1
        mov [cs:si], dl
        mov al, dl
        leave_window output
.status:
        enter_window input, 0
        mov al, 0FFh
        pop si
        iret

; Ctrl-C has come during a call, whose frame is on the stack. INT 23h ends the program by RETF with carry.
ask_about_break:
        mov [cs:.stack], sp
        clc
        int 23h
        jc .carry
        cmp sp, [cs:.stack]
        je .repeat
        add sp, 2
.repeat:
        host_interrupt 21h
.carry: cmp sp, [cs:.stack]
        je .repeat
        bop BOP_ABORT
.stack: dw 0

; INT 23h: end the program.
break_handler:
        stc
        retf

; INT 24h: fail the call.
error_handler:
        mov al, 3
        iret

; INT 25h and 26h leave the flags on the stack.
raw_disk:
        bop BOP_RAW_DISK
        sti
        retf

; CALL 5, as in CP/M: the function is in CL. The stack holds a far return into the PSP, then the near one.
cpm_entry:
        push bp
        mov bp, sp
        mov ax, [bp + 6]
        xchg ax, [bp + 4]
        mov [bp + 6], ax
        pop bp
        add sp, 2
        mov al, 0
        cmp cl, 24h
        ja .done
        mov ah, cl
        int 21h
.done:  retf

case_map:
        bop BOP_CASE_MAP
        retf
