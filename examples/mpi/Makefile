MPICC ?= mpicc
MPIEXEC ?= mpiexec
CFLAGS ?= -O2 -std=c11 -Wall -Wextra
CPPFLAGS += $(shell pkg-config --cflags polybasis)
LDLIBS += $(shell pkg-config --libs polybasis) -lm

ensemble: ensemble.c
	$(MPICC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $< $(LDLIBS)

check: ensemble
	$(MPIEXEC) -n 2 ./ensemble

clean:
	$(RM) ensemble

.PHONY: check clean
