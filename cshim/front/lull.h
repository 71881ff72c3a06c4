/* A step in which nothing is due stays in C. Any other, right or wrong, goes to the core. See kernel.Lull. */
#ifndef FMUGEN_LULL_H
#define FMUGEN_LULL_H

#include "float_mode.h"
#include "window.h"

INLINE bool step_in_lull(void *handle, double point, double size, double *reached)
{
    struct fmugen_window *window = window_of(handle);
    if (!window || !window->in_lull || !is_default(get_float_mode()))
        return false;
    /* Or the compiler might calculate before the mode is known. */
    __asm__ volatile("" : "+" FLOAT_REGISTER(point), "+" FLOAT_REGISTER(size));
    struct fmugen_lull *lull = &window->lull;
    double now;
    memcpy(&now, window->slots, sizeof now); /* The time is the first variable. */
    double target = point + size, step = target - now;
    if (!(size > 0 && size < 1e18 && step > 0 && target + 0.011 * step < lull->until &&
          __builtin_fabs(point - now) <= 1e-6 * size + 1e-12 * __builtin_fabs(now)))
        return false;
    lull->step = step;
    lull->drift += 1.2e-16 * (__builtin_fabs(target) > lull->start ? __builtin_fabs(target) : lull->start) + 1 / 7056e15;
    window->changes &= FMUGEN_UNAPPLIED;
    memcpy(window->slots, &target, sizeof target);
    *reached = target;
    return true;
}

#endif
