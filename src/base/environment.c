/* Reading a control register is cheap and writing one is not, so each is written only if it must
 * change. fegetenv() and fesetenv() would cost more than a small system's F. */
#include "base/environment.h"

#if defined(__x86_64__)

enum { FLAGS = 0x3f, SSE_DEFAULT = 0x1f80, X87_DEFAULT = 0x37f };

/* The flags, the stack fault, and the two bits that say a trap is pending. */
enum { X87_EXCEPTION_BITS = 0x80ff };

static void read_registers(n3p_environment *now)
{
    __asm__ volatile("stmxcsr %0\n\tfnstcw %1\n\tfnstsw %2"
                     : "=m"(now->sse), "=m"(now->x87_control), "=a"(now->x87_status));
}

static void write_sse(uint32_t value)
{
    __asm__ volatile("ldmxcsr %0" : : "m"(value) : "memory");
}

/* Nothing shorter sets the flags, and fldcw would deliver a trap that the host has pending. */
static void write_x87(uint16_t control, uint16_t status)
{
    struct {
        uint32_t control, status, rest[5];
    } unit;
    __asm__ volatile("fnstenv %0" : "=m"(unit));
    unit.control = control;
    unit.status = (unit.status & ~(uint32_t)X87_EXCEPTION_BITS) | (status & X87_EXCEPTION_BITS);
    __asm__ volatile("fldenv %0" : : "m"(unit) : "memory");
}

void n3p_environment_enter(n3p_environment *host)
{
    read_registers(host);
    if ((host->sse & ~(uint32_t)FLAGS) != SSE_DEFAULT) {
        write_sse(SSE_DEFAULT | (host->sse & FLAGS));
    }
    if (host->x87_control != X87_DEFAULT) {
        write_x87(X87_DEFAULT, 0);
    }
}

void n3p_environment_leave(const n3p_environment *host)
{
    n3p_environment now;
    read_registers(&now);
    if (now.sse != host->sse) {
        write_sse(host->sse);
    }
    if (now.x87_control != host->x87_control ||
        ((now.x87_status ^ host->x87_status) & X87_EXCEPTION_BITS) != 0) {
        write_x87(host->x87_control, host->x87_status);
    }
}

#elif defined(__aarch64__)

static void read_registers(n3p_environment *now)
{
    __asm__ volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(now->control), "=r"(now->status));
}

static void write_control(uint64_t value)
{
    __asm__ volatile("msr fpcr, %0" : : "r"(value) : "memory");
}

void n3p_environment_enter(n3p_environment *host)
{
    read_registers(host);
    if (host->control != 0) {
        write_control(0);
    }
}

void n3p_environment_leave(const n3p_environment *host)
{
    n3p_environment now;
    read_registers(&now);
    if (now.status != host->status) {
        __asm__ volatile("msr fpsr, %0" : : "r"(host->status) : "memory");
    }
    if (now.control != host->control) {
        write_control(host->control);
    }
}

#else

void n3p_environment_enter(n3p_environment *host)
{
    fegetenv(&host->whole);
    fesetenv(FE_DFL_ENV);
}

void n3p_environment_leave(const n3p_environment *host)
{
    fesetenv(&host->whole);
}

#endif

void n3p_environment_flush_subnormals(n3p_environment *saved)
{
    n3p_environment_enter(saved);
#if defined(__x86_64__)
    enum { FLUSH_RESULTS = 0x8000, FLUSH_OPERANDS = 0x40 };
    write_sse(SSE_DEFAULT | FLUSH_RESULTS | FLUSH_OPERANDS);
#elif defined(__aarch64__)
    enum { FLUSH_TO_ZERO = 1 << 24 };
    write_control(FLUSH_TO_ZERO);
#endif
}
