/* A small FMU for both versions of FMI: x' = u - x, solved exactly, and z = gain * u.
   It ends the run at t = 5. In Event Mode it has an event at t = 0.25. Each word in its token switches a fault on. */
#define _GNU_SOURCE
#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { OK, WARNING, DISCARD, ERROR, FATAL };
enum { TIME, U, X, Z, GAIN, REALS, VECTOR = 20, SIZE, PERIOD_CLOCK, TICKS };
enum { MAX_SIZE = 8 };

struct state {
    double real[REALS], vector[MAX_SIZE], step;
    uint64_t size, cell[16]; /* a cell for each other type, which gives back what was set */
    char text[64];
    uint8_t bytes[64];
    size_t byte_count;
    int32_t ticks;
    bool ticking, ended;
};

struct instance {
    struct state now;
    double unsaved;
    char token[128], resources[1024];
    bool events;
    pthread_t thread;
    void *environment;
    void (*log3)(void *, int, const char *, const char *);
    void (*log2)(void *, const char *, int, const char *, const char *, ...);
};

static int instances;
static double shared_x;

static bool has(const struct instance *m, const char *fault) { return strstr(m->token, fault) != NULL; }

static int say(struct instance *m, int status, const char *text)
{
    void *environment = has(m, "no-environment") ? NULL : m->environment;
    if (m->log3)
        m->log3(environment, status, "test", text);
    else
        m->log2(environment, "lag", status, NULL, "%s (%d%%)", text, 100);
    return status;
}

static void start(struct instance *m)
{
    m->now = (struct state){.real = {[X] = 1, [GAIN] = has(m, "other-start") ? 3 : 2}, .size = 2};
    if (has(m, "random"))
        m->now.ticks = getpid();
    m->unsaved = 0;
    shared_x = 1;
}

static struct instance *create(struct instance model, const char *token, const char *resources)
{
    snprintf(model.token, sizeof model.token, "%s", token);
    snprintf(model.resources, sizeof model.resources, "%s", resources);
    if (has(&model, "single") && instances > 0)
        return say(&model, ERROR, "there is an instance already"), NULL;
    if (has(&model, "no-events") && model.events)
        return say(&model, ERROR, "no Event Mode"), NULL;
    struct instance *m = malloc(sizeof *m);
    *m = model;
    m->thread = pthread_self();
    instances++;
    start(m);
    return m;
}

static void destroy(struct instance *m)
{
    if (has(m, "crash-in-free"))
        abort();
    instances--;
    free(m);
}

static int reset(struct instance *m)
{
    double u = m->now.real[U];
    start(m);
    if (has(m, "reset-keeps-input"))
        m->now.real[U] = u;
    return OK;
}

static int misbehave(struct instance *m, double time, double size)
{
    if (has(m, "one-thread") && !pthread_equal(m->thread, pthread_self()))
        return say(m, ERROR, "another thread");
    if (has(m, "one-size") && fabs(size - 0.02) > 1e-12)
        return say(m, ERROR, "the step must be 0.02");
    if (has(m, "fussy") && m->now.real[U] != 0)
        return say(m, ERROR, "#1# must be zero");
    for (int i = 0; has(m, "chatty") && i < 100000; i++)
        say(m, OK, "a line of chatter that is long enough to fill the buffer \x1b[2J");
    if (time < 0.49)
        return OK;
    if (has(m, "segfault"))
        *(volatile int *)(uintptr_t)(instances - 1) = 0;
    if (has(m, "exit")) {
        puts("no licence");
        exit(7);
    }
    while (has(m, "hang"))
        pause();
    if (has(m, "nan"))
        m->now.real[X] = NAN;
    if (has(m, "discard"))
        return say(m, DISCARD, "too long a step");
    return has(m, "fatal") ? say(m, FATAL, "all is lost") : has(m, "error") ? say(m, ERROR, "the solver gave up") : OK;
}

static int step(struct instance *m, double time, double size)
{
    double *real = m->now.real;
    int status = misbehave(m, time, size);
    if (status != OK)
        return status;
    if (fabs(time - real[TIME]) > 1e-9)
        return say(m, ERROR, "the step begins at the wrong time");
    double end = fmin(time + size, 5), *x = has(m, "static") ? &shared_x : &real[X];
    *x += (real[U] - *x) * -expm1(has(m, "ignores-size") ? -0.02 : time - end);
    if (has(m, "unsaved"))
        *x += 1e-3 * m->unsaved++;
    real[X] = *x;
    real[TIME] = end;
    m->now.ended = end == 5;
    return OK;
}

static int get_reals(struct instance *m, const uint32_t *references, size_t n, double *values)
{
    double *real = m->now.real;
    real[Z] = real[GAIN] * real[U];
    for (size_t i = 0; i < n; i++) {
        if (references[i] == VECTOR)
            values = mempcpy(values, m->now.vector, m->now.size * sizeof *values);
        else
            *values++ = real[references[i]] + (references[i] == X && has(m, "feedthrough") ? real[U] : 0);
    }
    return OK;
}

static int set_reals(struct instance *m, const uint32_t *references, size_t n, const double *values)
{
    for (size_t i = 0; i < n; i++) {
        size_t count = references[i] == VECTOR ? m->now.size : 1;
        memcpy(references[i] == VECTOR ? m->now.vector : &m->now.real[references[i]], values, count * sizeof *values);
        values += count;
    }
    return OK;
}

static int get_text(struct instance *m, const uint32_t *references, size_t n, const char **values)
{
    for (size_t i = 0; i < n; i++)
        values[i] = references[i] == 30 ? m->resources : m->now.text;
    return OK;
}

static int set_text(struct instance *m, const char **values) { return snprintf(m->now.text, sizeof m->now.text, "%s", *values), OK; }

static int save(struct instance *m, struct state **state)
{
    *state = *state ? *state : malloc(sizeof **state);
    **state = m->now;
    return OK;
}

static int restore(struct instance *m, struct state *state)
{
    m->now = *state;
    shared_x = state->real[X];
    if (has(m, "restore-halves"))
        m->now.real[X] /= 2;
    if (has(m, "restarts"))
        m->now.real[X] *= 1.0005;
    return OK;
}

static int deserialize(struct instance *m, const void *bytes, size_t size, struct state **state)
{
    if (size != sizeof **state)
        return say(m, ERROR, "these bytes are no state");
    *state = memcpy(malloc(size), bytes, size);
    if (has(m, "bytes-lose-x"))
        (*state)->real[X] = 1;
    return OK;
}

/* The calling conventions let a function ignore the arguments after those that it declares. */
#define BOTH(name2, name3, parameters, ...)            \
    int fmi2##name2 parameters { return __VA_ARGS__; } \
    int fmi3##name3 parameters { return __VA_ARGS__; }
#define M struct instance *m
#define LIST M, const uint32_t *references, size_t n

BOTH(FreeInstance, FreeInstance, (M), destroy(m), OK)
BOTH(Reset, Reset, (M), reset(m))
BOTH(Terminate, Terminate, (void), OK)
BOTH(ExitInitializationMode, ExitInitializationMode, (void), OK)
BOTH(GetReal, GetFloat64, (LIST, double *values), get_reals(m, references, n, values))
BOTH(SetReal, SetFloat64, (LIST, double *values), set_reals(m, references, n, values))
BOTH(GetString, GetString, (LIST, const char **values), get_text(m, references, n, values))
BOTH(SetString, SetString, (LIST, const char **values), (void)references, (void)n, set_text(m, values))
BOTH(GetFMUstate, GetFMUState, (M, struct state **state), save(m, state))
BOTH(SetFMUstate, SetFMUState, (M, struct state *state), restore(m, state))
BOTH(FreeFMUstate, FreeFMUState, (M, struct state **state), (void)m, free(*state), *state = NULL, OK)
BOTH(SerializedFMUstateSize, SerializedFMUStateSize, (M, struct state *state, size_t *size), (void)m, *size = sizeof *state, OK)
BOTH(SerializeFMUstate, SerializeFMUState, (M, struct state *state, void *bytes, size_t size), (void)m, memcpy(bytes, state, size), OK)
BOTH(DeSerializeFMUstate, DeserializeFMUState, (M, void *bytes, size_t size, struct state **state), deserialize(m, bytes, size, state))

#define CELL(prefix, name, type, place)                                                                   \
    static type *prefix##name##_at(M, uint32_t reference)                                                 \
    {                                                                                                     \
        return reference == SIZE ? (void *)&m->now.size : reference == TICKS ? (void *)&m->now.ticks : &m->now.cell[place]; \
    }                                                                                                     \
    int prefix##Get##name(LIST, type *values)                                                             \
    {                                                                                                     \
        for (size_t i = 0; i < n; i++)                                                                    \
            memcpy(&values[i], prefix##name##_at(m, references[i]), sizeof *values);                      \
        return OK;                                                                                        \
    }                                                                                                     \
    int prefix##Set##name(LIST, type *values)                                                             \
    {                                                                                                     \
        for (size_t i = 0; i < n; i++)                                                                    \
            memcpy(prefix##name##_at(m, references[i]), &values[i], sizeof *values);                      \
        return OK;                                                                                        \
    }
CELL(fmi2, Integer, int, 0)
CELL(fmi2, Boolean, int, 1)
CELL(fmi3, Float32, float, 0)
CELL(fmi3, Int8, int8_t, 1)
CELL(fmi3, UInt8, uint8_t, 2)
CELL(fmi3, Int16, int16_t, 3)
CELL(fmi3, UInt16, uint16_t, 4)
CELL(fmi3, Int32, int32_t, 5)
CELL(fmi3, UInt32, uint32_t, 6)
CELL(fmi3, Int64, int64_t, 7)
CELL(fmi3, UInt64, uint64_t, 8)
CELL(fmi3, Boolean, bool, 9)

int fmi3GetBinary(LIST, size_t *sizes, const uint8_t **values)
{
    (void)references, (void)n;
    *sizes = m->now.byte_count;
    *values = m->now.bytes;
    return OK;
}

int fmi3SetBinary(LIST, const size_t *sizes, const uint8_t **values)
{
    (void)references, (void)n;
    memcpy(m->now.bytes, *values, m->now.byte_count = *sizes);
    return OK;
}

struct callbacks {
    void (*log)(void *, const char *, int, const char *, const char *, ...);
    void *unused[3], *environment;
};

void *fmi2Instantiate(const char *name, int kind, const char *token, const char *resources, const struct callbacks *callbacks)
{
    (void)name;
    return kind == 1 ? create((struct instance){.log2 = callbacks->log, .environment = callbacks->environment}, token, resources) : NULL;
}

int fmi2SetupExperiment(M, int has_tolerance, double tolerance, double time)
{
    (void)has_tolerance, (void)tolerance;
    m->now.real[TIME] = time;
    return OK;
}

int fmi2EnterInitializationMode(void) { return OK; }

int fmi2DoStep(M, double time, double size)
{
    int status = step(m, time, size);
    return status == OK && m->now.ended ? DISCARD : status;
}

int fmi2GetBooleanStatus(M, int kind, int *value) { return *value = m->now.ended, kind == 3 ? OK : DISCARD; }
int fmi2GetRealStatus(M, int kind, double *value) { return *value = m->now.real[TIME], kind == 2 ? OK : DISCARD; }

void *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources, bool visible, bool verbose, bool events,
                                  bool early, const uint32_t *required, size_t n, void *environment,
                                  void (*log)(void *, int, const char *, const char *))
{
    (void)name, (void)visible, (void)verbose, (void)required, (void)n;
    return create((struct instance){.log3 = log, .environment = environment, .events = events && early}, token, resources);
}

int fmi3EnterInitializationMode(M, bool has_tolerance, double tolerance, double time)
{
    return fmi2SetupExperiment(m, has_tolerance, tolerance, time);
}

int fmi3EnterConfigurationMode(void) { return OK; }
int fmi3ExitConfigurationMode(void) { return OK; }
int fmi3EnterEventMode(void) { return OK; }
int fmi3EnterStepMode(void) { return OK; }

int fmi3DoStep(M, double time, double size, bool forget, bool *event, bool *ended, bool *early, double *reached)
{
    (void)forget;
    if (has(m, "needs-ticks") && time + size > 0.05 + 0.1 * m->now.ticks + 1e-9)
        return say(m, ERROR, "a tick was missed");
    *event = m->events && time < 0.25 && time + size >= 0.25;
    *early = *event && time + size > 0.25;
    int status = step(m, time, *early ? 0.25 - time : size);
    *ended = m->now.ended;
    *reached = m->now.real[TIME];
    return status;
}

int fmi3UpdateDiscreteStates(M, bool *again, bool *ended, bool *nominals, bool *values, bool *has_next, double *next)
{
    m->now.ticks += m->now.ticking;
    *again = has(m, "restless");
    m->now.ticking = *ended = *nominals = *values = false;
    *has_next = m->now.real[TIME] < 0.25;
    *next = 0.25;
    return OK;
}

int fmi3SetClock(LIST, const bool *values) { return (void)references, m->now.ticking = n > 0 && *values, OK; }
int fmi3GetClock(LIST, bool *values) { return (void)references, (void)n, *values = m->now.ticking, OK; }
int fmi3GetShiftDecimal(LIST, double *values) { return (void)m, (void)n, *values = 0.05, *references == PERIOD_CLOCK ? OK : ERROR; }
int fmi3SetIntervalDecimal(LIST, const double *values) { return (void)references, (void)n, m->now.step = *values, OK; }

int fmi3GetIntervalDecimal(LIST, double *values, int *qualifiers)
{
    (void)references, (void)n;
    *values = m->now.step > 0 ? m->now.step : 0.1;
    *qualifiers = 2;
    return OK;
}
