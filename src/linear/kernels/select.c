/* Which kernels this CPU can run. */
#include "kernels.h"

#include <string.h>

enum { MOST_KERNELS = 4 };

#ifdef N3P_AVX_VNNI_KERNEL
#include <cpuid.h>
#include <stdatomic.h>

/* Older compilers' __builtin_cpu_supports() does not know this one. The answer is kept, since in a
 * virtual machine cpuid takes longer than a small solve. */
static bool has_avx_vnni(void)
{
    enum { UNKNOWN, ABSENT, PRESENT, FEATURE_LEAF = 7, AVX_VNNI_BIT = 1 << 4 };
    static atomic_int answer;
    if (answer == UNKNOWN) {
        unsigned eax = 0;
        unsigned unused[3];
        /* Subleaf 0 gives the number of the last subleaf. */
        const bool listed =
            __get_cpuid_count(FEATURE_LEAF, 0, &eax, unused, unused + 1, unused + 2) && eax >= 1 &&
            __get_cpuid_count(FEATURE_LEAF, 1, &eax, unused, unused + 1, unused + 2);
        answer = listed && (eax & AVX_VNNI_BIT) != 0 ? PRESENT : ABSENT;
    }
    return answer == PRESENT;
}
#endif

/* Fills the list, best first, and returns its length. */
static size_t list_kernels(const n3p_kernels *list[MOST_KERNELS])
{
    size_t count = 0;
#ifdef N3P_X86_KERNELS
    /* Every CPU with AVX2 and FMA has F16C, which some compilers cannot ask about. */
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (avx2 && __builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
        list[count++] = &n3p_avx512_kernels;
    }
#ifdef N3P_AVX_VNNI_KERNEL
    if (avx2 && has_avx_vnni()) {
        list[count++] = &n3p_avx_vnni_kernels;
    }
#endif
    if (avx2) {
        list[count++] = &n3p_avx2_kernels;
    }
#endif
    list[count++] = &n3p_portable_kernels;
    return count;
}

const n3p_kernels *n3p_find_kernels(const char *name)
{
    const n3p_kernels *list[MOST_KERNELS];
    const size_t count = list_kernels(list);
    for (size_t i = 0; i < count; i++) {
        if (name == NULL || strcmp(name, list[i]->name) == 0) {
            return list[i];
        }
    }
    return NULL;
}

const char *n3p_kernel_name(size_t index)
{
    const n3p_kernels *list[MOST_KERNELS];
    return index < list_kernels(list) ? list[index]->name : NULL;
}
