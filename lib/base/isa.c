/* Chooses the instruction set, from the processor and POLYBASIS_ISA. */
#include "base/isa.h"

#include "base/error.h"
#include "base/text.h"

#include <stdlib.h>

const char *pbi_isa_name(pbi_isa isa)
{
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[isa];
}

static pbi_isa best_supported(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                       __builtin_cpu_supports("avx512vl")
                   ? PBI_AVX512
                   : PBI_AVX2;
    }
#endif
    return PBI_PORTABLE;
}

pb_status pbi_isa_choose(pbi_isa *isa)
{
    const pbi_isa best = best_supported();
    const char *asked = getenv("POLYBASIS_ISA");
    if (asked == NULL || asked[0] == '\0') {
        *isa = best;
        return PB_OK;
    }
    for (pbi_isa ceiling = PBI_PORTABLE; ceiling <= PBI_AVX512; ceiling++) {
        if (pbi_same_word(pbi_trimmed(asked), pbi_isa_name(ceiling))) {
            *isa = ceiling < best ? ceiling : best;
            return PB_OK;
        }
    }
    return PBI_FAIL(PB_ERROR_ARGUMENT,
                    "POLYBASIS_ISA is '%.40s', but must be avx512, avx2 or portable.", asked);
}
