/* The lag example as a plain C FMU, with the functions that bench/step calls. It has the example's value references,
   and makes the checks that a careful author would: of the mode, the references, the counts and the step. */
#include <math.h>
#include <stdlib.h>

#include "fmi3Functions.h"

enum { TIME = 1, PERIOD, TAU, ALPHA, U, Y };
enum mode { INSTANTIATED, INITIALIZING, STEPPING, FAILED };

struct lag {
    enum mode mode;
    double start, time, period, tau, alpha, u, y;
    fmi3Int32 ticks;
    fmi3InstanceEnvironment environment;
    fmi3LogMessageCallback log;
};

static fmi3Status fail(struct lag *lag, const char *reason)
{
    if (lag && lag->log)
        lag->log(lag->environment, fmi3Error, "logStatusError", reason);
    if (lag)
        lag->mode = FAILED;
    return fmi3Error;
}

static void calculate(struct lag *lag) { lag->alpha = 1 - exp(-lag->period / lag->tau); }

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                         fmi3Boolean logging, fmi3Boolean event_mode, fmi3Boolean early_return,
                                         const fmi3ValueReference required[], size_t n_required,
                                         fmi3InstanceEnvironment environment, fmi3LogMessageCallback log,
                                         fmi3IntermediateUpdateCallback intermediate)
{
    struct lag *lag = malloc(sizeof *lag);
    if (lag) {
        *lag = (struct lag){.period = 1e-3, .tau = 0.1, .environment = environment, .log = log};
        calculate(lag);
    }
    return lag;
}

void fmi3FreeInstance(fmi3Instance instance) { free(instance); }

fmi3Status fmi3EnterInitializationMode(fmi3Instance instance, fmi3Boolean has_tolerance, fmi3Float64 tolerance,
                                       fmi3Float64 start, fmi3Boolean has_stop, fmi3Float64 stop)
{
    struct lag *lag = instance;
    if (!lag || lag->mode != INSTANTIATED)
        return fail(lag, "wrong mode");
    lag->start = lag->time = start;
    lag->mode = INITIALIZING;
    return fmi3OK;
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance instance)
{
    struct lag *lag = instance;
    if (!lag || lag->mode != INITIALIZING)
        return fail(lag, "wrong mode");
    lag->mode = STEPPING;
    return fmi3OK;
}

fmi3Status fmi3SetFloat64(fmi3Instance instance, const fmi3ValueReference references[], size_t n_references,
                          const fmi3Float64 values[], size_t n_values)
{
    struct lag *lag = instance;
    if (!lag || lag->mode == FAILED || n_references != n_values || (n_values && (!references || !values)))
        return fail(lag, "wrong mode or arguments");
    for (size_t i = 0; i < n_references; i++) {
        if (references[i] == U) {
            lag->u = values[i];
        } else if (references[i] == TAU || (references[i] == PERIOD && lag->mode != STEPPING)) {
            *(references[i] == TAU ? &lag->tau : &lag->period) = values[i];
            calculate(lag);
        } else {
            return fail(lag, "the variable cannot be set");
        }
    }
    return fmi3OK;
}

fmi3Status fmi3GetFloat64(fmi3Instance instance, const fmi3ValueReference references[], size_t n_references,
                          fmi3Float64 values[], size_t n_values)
{
    struct lag *lag = instance;
    if (!lag || n_references != n_values || (n_values && (!references || !values)))
        return fail(lag, "wrong arguments");
    for (size_t i = 0; i < n_references; i++) {
        switch (references[i]) {
        case TIME: values[i] = lag->time; break;
        case PERIOD: values[i] = lag->period; break;
        case TAU: values[i] = lag->tau; break;
        case ALPHA: values[i] = lag->alpha; break;
        case U: values[i] = lag->u; break;
        case Y: values[i] = lag->y; break;
        default: return fail(lag, "there is no such variable");
        }
    }
    return fmi3OK;
}

fmi3Status fmi3DoStep(fmi3Instance instance, fmi3Float64 point, fmi3Float64 size, fmi3Boolean no_rollback,
                      fmi3Boolean *event_needed, fmi3Boolean *terminate, fmi3Boolean *returned_early, fmi3Float64 *reached)
{
    struct lag *lag = instance;
    if (!lag || lag->mode != STEPPING || !(size > 0) || !(fabs(point - lag->time) <= 1e-6 * size))
        return fail(lag, "wrong mode, point or size");
    lag->time = point + size;
    while (lag->start + (lag->ticks + 1) * lag->period <= lag->time + 1e-6 * size) {
        lag->y += lag->alpha * (lag->u - lag->y);
        lag->ticks++;
    }
    *event_needed = *terminate = *returned_early = false;
    *reached = lag->time;
    return fmi3OK;
}
