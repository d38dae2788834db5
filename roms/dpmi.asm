; F100:0000. The DPMI server's entry points, for both modes. Each traps to the server with its kind and index.
; The order of the kinds and their counts are those of daemon/dpmi/stubs.ts.
%include "bop.inc"
        bits 16

%macro stubs 2                          ; kind, count
  %assign index 0
  %rep %2
        bop BOP_DPMI
        db %1, index
    %assign index index + 1
  %endrep
%endmacro

        stubs 0, 256                    ; the default handler of each protected-mode interrupt
        stubs 1, 32                     ; the default handler of each exception
        stubs 2, 32                     ; the same, for handlers that use the DPMI 1.0 frame
        stubs 3, 64                     ; where code that the server has called returns to
        stubs 4, 64                     ; the same, through the DPMI 1.0 exception frame
        stubs 5, 128                    ; real-mode callbacks
        stubs 6, 96                     ; real-mode INT 1Ch, 23h and 24h of each client
        stubs 7, 32                     ; each client's mouse event handler
        stubs 8, 32                     ; each client's PS/2 mouse handler
        stubs 9, 5                      ; first entry, raw switch, state save, "MS-DOS" extension, XMS

; Real mode. Ends a client that has faulted, perhaps inside the handler of an IRQ.
        mov al, 20h
        out 0A0h, al
        out 20h, al
        mov ax, 4C00h + 125
        int 21h
