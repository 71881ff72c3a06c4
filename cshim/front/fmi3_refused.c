/* The FMI 3.0 functions of other interface types and of capabilities that are not declared.
   Importers look up all 75 names, so each must exist. */
#include "front.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

typedef void log_callback(void *environment, unsigned status, const char *category, const char *message);

static void *refuse_interface(void *environment, log_callback *log)
{
    if (log)
        log(environment, FMUGEN_ERROR, "logStatusError", "this FMU is for Co-Simulation; use fmi3InstantiateCoSimulation");
    return NULL;
}

EXPORT void *fmi3InstantiateModelExchange(const char *name, const char *token, const char *resources, bool visible,
                                          bool logging, void *environment, log_callback *log)
{
    return refuse_interface(environment, log);
}

EXPORT void *fmi3InstantiateScheduledExecution(const char *name, const char *token, const char *resources, bool visible,
                                               bool logging, void *environment, log_callback *log,
                                               void (*clock_update)(void *), void (*lock)(void), void (*unlock)(void))
{
    return refuse_interface(environment, log);
}

#define REFUSED(REASON, NAME, ...)                                                                                    \
    EXPORT unsigned NAME(__VA_ARGS__) { return REFUSE(handle, REASON); }

#define OTHER_INTERFACE "the function is not part of Co-Simulation"
REFUSED(OTHER_INTERFACE, fmi3EnterContinuousTimeMode, void *handle)
REFUSED(OTHER_INTERFACE, fmi3CompletedIntegratorStep, void *handle, bool no_rollback, bool *event, bool *terminate)
REFUSED(OTHER_INTERFACE, fmi3SetTime, void *handle, double time)
REFUSED(OTHER_INTERFACE, fmi3SetContinuousStates, void *handle, const double states[], size_t n)
REFUSED(OTHER_INTERFACE, fmi3GetContinuousStateDerivatives, void *handle, double rates[], size_t n)
REFUSED(OTHER_INTERFACE, fmi3GetEventIndicators, void *handle, double indicators[], size_t n)
REFUSED(OTHER_INTERFACE, fmi3GetContinuousStates, void *handle, double states[], size_t n)
REFUSED(OTHER_INTERFACE, fmi3GetNominalsOfContinuousStates, void *handle, double nominals[], size_t n)
REFUSED(OTHER_INTERFACE, fmi3GetNumberOfEventIndicators, void *handle, size_t *n)
REFUSED(OTHER_INTERFACE, fmi3GetNumberOfContinuousStates, void *handle, size_t *n)
REFUSED(OTHER_INTERFACE, fmi3ActivateModelPartition, void *handle, uint32_t clock, double time)

#define NO_ELEMENTS "providesPerElementDependencies is false; the dependencies are in modelDescription.xml"
REFUSED(NO_ELEMENTS, fmi3GetNumberOfVariableDependencies, void *handle, uint32_t reference, size_t *n)
REFUSED(NO_ELEMENTS, fmi3GetVariableDependencies, void *handle, uint32_t dependent, size_t dependent_elements[],
        uint32_t independents[], size_t independent_elements[], unsigned kinds[], size_t n)

#define NO_FRACTIONS "supportsFraction is false for all clocks; use the decimal function"
#define CLOCKS void *handle, const uint32_t clocks[], size_t n
REFUSED(NO_FRACTIONS, fmi3GetIntervalFraction, CLOCKS, uint64_t counters[], uint64_t resolutions[], unsigned qualifiers[])
REFUSED(NO_FRACTIONS, fmi3GetShiftFraction, CLOCKS, uint64_t counters[], uint64_t resolutions[])
REFUSED(NO_FRACTIONS, fmi3SetIntervalFraction, CLOCKS, const uint64_t counters[], const uint64_t resolutions[])
REFUSED(NO_FRACTIONS, fmi3SetShiftFraction, CLOCKS, const uint64_t counters[], const uint64_t resolutions[])
