/* Go assumes the default floating-point mode: round to nearest, no traps, no flush to zero.
   The host's mode and its exception flags are put back before it runs again. */
#ifndef FMUGEN_FLOAT_MODE_H
#define FMUGEN_FLOAT_MODE_H

#include <stdint.h>

#if defined(__x86_64__)

typedef uint32_t float_mode;
enum { DEFAULT_MXCSR = 0x1F80, EXCEPTION_FLAGS = 0x3F };

static inline float_mode get_float_mode(void)
{
    float_mode mode;
    __asm__ volatile("stmxcsr %0" : "=m"(mode) : : "memory");
    return mode;
}

static inline void put_float_mode(float_mode mode) { __asm__ volatile("ldmxcsr %0" : : "m"(mode) : "memory"); }

static inline float_mode enter_default_float_mode(void)
{
    float_mode host = get_float_mode();
    if ((host & ~EXCEPTION_FLAGS) != DEFAULT_MXCSR)
        put_float_mode(DEFAULT_MXCSR);
    return host;
}

static inline void restore_float_mode(float_mode host)
{
    if (get_float_mode() != host)
        put_float_mode(host);
}

#elif defined(__aarch64__)

typedef struct {
    uint64_t control, status;
} float_mode;

static inline float_mode enter_default_float_mode(void)
{
    float_mode host;
    __asm__ volatile("mrs %0, fpcr; mrs %1, fpsr" : "=r"(host.control), "=r"(host.status) : : "memory");
    if (host.control)
        __asm__ volatile("msr fpcr, xzr" : : : "memory");
    return host;
}

static inline void restore_float_mode(float_mode host)
{
    if (host.control)
        __asm__ volatile("msr fpcr, %0" : : "r"(host.control) : "memory");
    __asm__ volatile("msr fpsr, %0" : : "r"(host.status) : "memory");
}

#else
#error "FMUs can be built only for x86-64 and 64-bit ARM"
#endif

#endif
