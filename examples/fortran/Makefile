ifeq ($(origin FC),default)
FC = gfortran
endif
FFLAGS ?= -O2 -std=f2018 -Wall -Wextra
LDLIBS += $(shell pkg-config --libs polybasis)

analyse: polybasis.o analyse.o
	$(FC) $(FFLAGS) $(LDFLAGS) -o $@ $^ $(LDLIBS)

analyse.o: polybasis.o

%.o: %.f90
	$(FC) $(FFLAGS) -c $<

check: analyse
	./analyse

clean:
	$(RM) analyse *.o *.mod

.PHONY: check clean
