; Prints the BIOS word of each key until "q", which ends it.
%include "console.inc"
        say 'ready '
next:   call_int 16h, 1000h
        cmp al, 'q'
        je done
        show ax
        jmp next
done:   say 'bye', 13, 10
        exit
