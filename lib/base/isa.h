/* The instruction sets that kernels are compiled for, and the choice among them. */
#ifndef PBI_ISA_H
#define PBI_ISA_H

#include <polybasis.h>

#include <stdbool.h>

typedef enum pbi_isa {
    PBI_PORTABLE,
    PBI_AVX2,
    PBI_AVX512
} pbi_isa;

/* The best that this processor runs and POLYBASIS_ISA allows. */
pb_status pbi_isa_choose(pbi_isa *isa);

const char *pbi_isa_name(pbi_isa isa);

/*
 * A kernel source defines PBI_KERNEL(name), which gets the suffix of the set it is compiled for.
 * Its header declares all variants from a function type, and callers pick one. A narrow kernel runs
 * too briefly to repay the lower clock of AVX-512, and takes AVX2, which gives the same bits.
 */
#define PBI_PASTE(name, isa) name##_##isa
#define PBI_SUFFIXED(name, isa) PBI_PASTE(name, isa)
#define PBI_KERNEL(name) PBI_SUFFIXED(name, PBI_ISA)

#ifdef __x86_64__
#define PBI_DECLARE_KERNELS(type, name) type name##_portable, name##_avx2, name##_avx512
#define PBI_PICK_KERNEL(name, isa)                                                                 \
    ((isa) == PBI_AVX512 ? name##_avx512 : (isa) == PBI_AVX2 ? name##_avx2 : name##_portable)
#define PBI_DECLARE_NARROW_KERNELS(type, name) type name##_portable, name##_avx2
#define PBI_PICK_NARROW_KERNEL(name, isa) ((isa) >= PBI_AVX2 ? name##_avx2 : name##_portable)
#else
#define PBI_DECLARE_KERNELS(type, name) type name##_portable
#define PBI_PICK_KERNEL(name, isa) ((void)(isa), name##_portable)
#define PBI_DECLARE_NARROW_KERNELS PBI_DECLARE_KERNELS
#define PBI_PICK_NARROW_KERNEL PBI_PICK_KERNEL
#endif

/* The doubles in one vector. */
static inline int pbi_isa_lanes(pbi_isa isa)
{
    return 2 << isa;
}

static inline int pbi_isa_narrow_lanes(pbi_isa isa)
{
    return pbi_isa_lanes(isa < PBI_AVX2 ? isa : PBI_AVX2);
}

/* The vector registers that kernels count on. */
#ifdef __aarch64__
#define PBI_REGISTERS_OF(isa) 32
#else
#define PBI_REGISTERS_OF(isa) ((isa) == PBI_AVX512 ? 32 : 16)
#endif

#endif
