; F000:0000. The default handler of every vector, and the places that calls from the host return to.
%include "bop.inc"
        bits 16

%assign vector 0
%rep 256
        host_interrupt vector
        iret                            ; never reached, but programs that inspect a handler expect it
        align 8, db 0
%assign vector vector + 1
%endrep

; One for each depth of nested calls.
%rep 256
        bop BOP_RETURN
        align 4, db 0
%endrep
