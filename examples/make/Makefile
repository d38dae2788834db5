# Drives a DOS tool as any other: try `make -j8`, or in a checkout `make -j8 DOS=../../shim/dos`.
DOS ?= dos
LISTINGS := $(patsubst %.txt,%.lst,$(sort $(wildcard *.txt)))

.DELETE_ON_ERROR:

book.out: $(LISTINGS)
	cat $^ > $@

%.lst: %.txt number.com
	$(DOS) --timeout 60 number $< $@

.PHONY: clean
clean:
	rm -f book.out $(LISTINGS)
