/* An FMI 3.0 FMU for tests. helpers_test.go has its description.
 *
 *   x' = a x + b u, solved exactly for a held u;  y = c x + d u + q u² + e.
 *   When x passes `level`, `events` counts it. That is an event, found exactly if a = 0.
 *   `heard` is the time at which the input `signal` last changed, and `held` is u at the last tick of a clock.
 *   `steps` counts the calls of fmi3DoStep that have not been rolled back. A call in the wrong mode is an error.
 */
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { U, Y, X, A, B, C, D, Q, E, LEVEL, FAIL_AT, END_AT, ALARM_AT, HEARD, HELD, LAST_STEP, GAINS, LONGEST = GAINS + 2, FLOATS };
enum { EVENTS = 20, STEPS, SIGNAL, TICKS, SAMPLE = 30, TRIGGER, CROSSED };
enum { OK, DISCARD = 2, ERROR };
enum mode { INSTANTIATED, INITIALIZING, EVENT, STEP };

typedef struct {
    double f[FLOATS], time;
    int32_t n[4];
    int32_t mode, event_mode, early_return, sampling, crossing, crossed;
} Block;

typedef void (*Log)(void *, int, const char *, const char *);
typedef struct {
    Block b;
    Log log;
    void *environment;
} Instance;

static int fail(Instance *in, const char *why) {
    in->log(in->environment, ERROR, "error", why);
    return ERROR;
}

#define REQUIRE(condition) if (!(condition)) return fail(in, #condition)

void *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources, bool visible, bool logging, bool event_mode,
                                  bool early_return, const void *required, size_t count, void *environment, Log log, void *update) {
    Instance *in = calloc(1, sizeof *in);
    double *f = in->b.f;
    f[LONGEST] = f[LEVEL] = f[FAIL_AT] = f[END_AT] = f[ALARM_AT] = 1e300;
    in->b.event_mode = event_mode, in->b.early_return = early_return, in->log = log, in->environment = environment;
    return in;
}

void fmi3FreeInstance(Instance *in) { free(in); }
int fmi3Terminate(Instance *in) { return OK; }

int fmi3EnterInitializationMode(Instance *in, bool has_tolerance, double tolerance, double start, bool has_stop, double stop) {
    in->b.time = start, in->b.mode = INITIALIZING;
    return OK;
}

int fmi3ExitInitializationMode(Instance *in) {
    in->b.mode = in->b.event_mode ? EVENT : STEP;
    return OK;
}

int fmi3EnterEventMode(Instance *in) {
    REQUIRE(in->b.mode == STEP && in->b.event_mode);
    in->b.mode = EVENT, in->b.crossed = in->b.crossing;
    return OK;
}

int fmi3EnterStepMode(Instance *in) {
    REQUIRE(in->b.mode == EVENT && !in->b.sampling && !in->b.crossing);
    in->b.mode = STEP;
    return OK;
}

int fmi3UpdateDiscreteStates(Instance *in, bool *again, bool *end, bool *nominals, bool *values, bool *has_next, double *next) {
    Block *b = &in->b;
    REQUIRE(b->mode == EVENT);
    b->n[0] += b->crossing;
    if (b->time == b->f[ALARM_AT]) b->n[0]++, b->f[ALARM_AT] = 1e300;
    b->sampling = b->crossing = b->crossed = false;
    *again = *end = false, *has_next = b->f[ALARM_AT] < 1e300, *next = b->f[ALARM_AT];
    return OK;
}

int fmi3DoStep(Instance *in, double time, double h, bool forget, bool *event, bool *end, bool *early, double *reached) {
    Block *b = &in->b;
    double *f = b->f, rate = f[B] * f[U];
    REQUIRE(b->mode == STEP && h > 0 && fabs(time - b->time) < 1e-12);
    if (h > f[LONGEST]) return DISCARD;
    if (time + h > f[FAIL_AT]) return fail(in, "the block has burnt out");
    *end = *early = time + h >= f[END_AT];
    if (*end) h = f[END_AT] - time;
    double x = f[A] == 0 ? f[X] + rate * h : f[X] + (f[A] * f[X] + rate) * expm1(f[A] * h) / f[A];
    bool crossing = f[X] < f[LEVEL] && x >= f[LEVEL];
    if (crossing && b->early_return) h = (f[LEVEL] - f[X]) / rate, x = f[LEVEL], *early = true;
    b->crossing = crossing && b->event_mode, *event = b->crossing;
    b->n[0] += crossing && !b->event_mode;
    f[X] = x, f[LAST_STEP] = h, b->n[STEPS - EVENTS]++;
    *reached = b->time = fabs(time + h - f[ALARM_AT]) < 1e-15 ? f[ALARM_AT] : time + h;
    return OK;
}

int fmi3GetFloat64(Instance *in, const uint32_t *references, size_t count, double *values, size_t size) {
    double *f = in->b.f;
    f[Y] = f[C] * f[X] + (f[D] + f[GAINS] - f[GAINS + 1]) * f[U] + f[Q] * f[U] * f[U] + f[E];
    for (size_t i = 0; i < count; i++) {
        REQUIRE(references[i] != HELD || in->b.sampling || in->b.mode == INITIALIZING);
        *values++ = f[references[i]];
    }
    return OK;
}

int fmi3SetFloat64(Instance *in, const uint32_t *references, size_t count, const double *values, size_t size) {
    for (size_t i = 0; i < count; i++) {
        REQUIRE(references[i] == U || references[i] == E || in->b.mode <= INITIALIZING);
        in->b.f[references[i]] = *values++;
        if (references[i] == GAINS) in->b.f[GAINS + 1] = *values++;
    }
    return OK;
}

int fmi3GetInt32(Instance *in, const uint32_t *references, size_t count, int32_t *values, size_t size) {
    for (size_t i = 0; i < count; i++) values[i] = in->b.n[references[i] - EVENTS];
    return OK;
}

int fmi3SetInt32(Instance *in, const uint32_t *references, size_t count, const int32_t *values, size_t size) {
    REQUIRE(count == 1 && references[0] == SIGNAL && !(in->b.mode == STEP && in->b.event_mode));
    in->b.n[SIGNAL - EVENTS] = values[0], in->b.f[HEARD] = in->b.time;
    return OK;
}

int fmi3SetClock(Instance *in, const uint32_t *references, size_t count, const bool *values) {
    REQUIRE(in->b.mode == EVENT && count == 1 && values[0]);
    in->b.sampling = true, in->b.f[HELD] = in->b.f[U], in->b.f[HEARD] = in->b.time, in->b.n[TICKS - EVENTS]++;
    return OK;
}

int fmi3GetClock(Instance *in, const uint32_t *references, size_t count, bool *values) {
    REQUIRE(in->b.mode == EVENT && count == 1);
    values[0] = in->b.crossed, in->b.crossed = false;
    return OK;
}

int fmi3GetFMUState(Instance *in, Block **state) {
    if (!*state) *state = malloc(sizeof **state);
    **state = in->b;
    return OK;
}

int fmi3SetFMUState(Instance *in, Block *state) { return in->b = *state, OK; }
int fmi3FreeFMUState(Instance *in, Block **state) { return free(*state), *state = NULL, OK; }
int fmi3SerializedFMUStateSize(Instance *in, Block *state, size_t *size) { return *size = sizeof *state, OK; }
int fmi3SerializeFMUState(Instance *in, Block *state, char *bytes, size_t size) { return memcpy(bytes, state, size), OK; }

int fmi3DeserializeFMUState(Instance *in, const char *bytes, size_t size, Block **state) {
    REQUIRE(size == sizeof **state);
    *state = memcpy(malloc(size), bytes, size);
    return OK;
}
