//go:build cgo

/* Calls an FMI function through a pointer of its signature. */
#include <stdint.h>
#include <stdlib.h>

#include "native.h"

#define CALL(...) ((int (*)(void *, __VA_ARGS__))function)

static int dispatch(void *instance, void *function, int shape, void *a, size_t n, void *b, void *c, size_t m)
{
    double *x = a;
    bool *flag = b;
    switch (shape) {
    case SHAPE_NONE:
        return ((int (*)(void *))function)(instance);
    case SHAPE_FREE:
        ((void (*)(void *))function)(instance);
        return 0;
    case SHAPE_A:
        return CALL(void *)(instance, a);
    case SHAPE_STATE:
        return CALL(void *)(instance, (void *)n);
    case SHAPE_STATE_B:
        return CALL(void *, void *)(instance, (void *)n, b);
    case SHAPE_STATE_B_M:
        return CALL(void *, void *, size_t)(instance, (void *)n, b, m);
    case SHAPE_A_N_B:
        return CALL(void *, size_t, void *)(instance, a, n, b);
    case SHAPE_A_N_B_M:
        return CALL(void *, size_t, void *, size_t)(instance, a, n, b, m);
    case SHAPE_A_N_B_C:
        return CALL(void *, size_t, void *, void *)(instance, a, n, b, c);
    case SHAPE_A_N_B_C_M:
        return CALL(void *, size_t, void *, void *, size_t)(instance, a, n, b, c, m);
    case SHAPE_STATUS2:
        return CALL(int, void *)(instance, (int)n, a);
    case SHAPE_SETUP2:
        return CALL(int, double, double, int, double)(instance, flag[0], x[0], x[1], flag[1], x[2]);
    case SHAPE_SETUP3:
        return CALL(bool, double, double, bool, double)(instance, flag[0], x[0], x[1], flag[1], x[2]);
    case SHAPE_STEP2:
        return CALL(double, double, int)(instance, x[0], x[1], n != 0);
    case SHAPE_STEP3:
        return CALL(double, double, bool, bool *, bool *, bool *, double *)(instance, x[0], x[1], n != 0, flag, flag + 1, flag + 2, x + 2);
    case SHAPE_UPDATE3:
        return CALL(bool *, bool *, bool *, bool *, bool *, double *)(instance, flag, flag + 1, flag + 2, flag + 3, flag + 4, x);
    }
    return -1;
}

static void set_busy(struct channel *channel, bool busy) { __atomic_store_n(&channel->busy, busy, __ATOMIC_RELAXED); }

struct outcome import_call(struct channel *channel, void *function, int shape, void *a, size_t n, void *b, void *c, size_t m)
{
    unsigned long mode = float_mode();
    set_busy(channel, true);
    int status = dispatch(channel->instance, function, shape, a, n, b, c, m);
    set_busy(channel, false);
    restore_float_mode(mode);
    return (struct outcome){status, __atomic_load_n(&channel->first, __ATOMIC_RELAXED) != NULL};
}

bool import_instantiate(struct channel *channel, void *function, int version, bool verbose, bool events, bool early)
{
    typedef void *instantiate2(const char *, int, const char *, const char *, const void *, int, int);
    typedef void *instantiate3(const char *, const char *, const char *, bool, bool, bool, bool, const uint32_t *, size_t, void *,
                               void (*)(void *, int, const char *, const char *), void (*)(void));
    enum { CO_SIMULATION = 1 };
    unsigned long mode = float_mode();
    void *handler = import_preemption_handler();
    set_busy(channel, true);
    if (version == 2) {
        channel->callbacks.log = import_log2;
        channel->callbacks.allocate = calloc;
        channel->callbacks.free = free;
        channel->callbacks.step_finished = NULL; /* So steps are never asynchronous. */
        channel->callbacks.environment = channel;
        channel->instance =
            ((instantiate2 *)function)(channel->name, CO_SIMULATION, channel->token, channel->resources, &channel->callbacks, 0, verbose);
    } else {
        channel->instance = ((instantiate3 *)function)(channel->name, channel->token, channel->resources, false, verbose, events, early,
                                                       NULL, 0, channel, import_log3, NULL);
    }
    set_busy(channel, false);
    import_keep_preemption(handler);
    restore_float_mode(mode);
    return channel->instance != NULL;
}
