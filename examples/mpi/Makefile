MPICC ?= mpicc
MPIEXEC ?= mpiexec
CFLAGS ?= -O2 -std=c11 -Wall -Wextra
CPPFLAGS += $(shell pkg-config --cflags polybasis)
LDLIBS += $(shell pkg-config --libs polybasis) -lm

all: ensemble passes

%: %.c
	$(MPICC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $< $(LDLIBS)

check: all
	$(MPIEXEC) -n 2 ./ensemble
	$(MPIEXEC) -n 2 ./passes

clean:
	$(RM) ensemble passes

.PHONY: all check clean
