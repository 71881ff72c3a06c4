// Not a host but an FMI 2.0 FMU, whose output is the time. It goes wrong in the step from 0.5 s, as its parameter chooses.
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "fmi2Functions.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

enum { none, null_pointer, aborts, exits, hangs, fails, ends };

static fmi2CallbackFunctions host;
static fmi2Integer fault;
static fmi2Real now;
static int *volatile nowhere;

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
	const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging) {
	host = *callbacks;
	return &host;
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean final) {
	if (time >= 0.5 && fault != none) {
		printf("last words");
		switch (fault) {
		case null_pointer: *nowhere = 1; break;
		case aborts: abort();
		case exits: exit(0);
		case hangs: for (;;) pause();
		case fails: host.logger(host.componentEnvironment, "brittle", fmi2Error, "logStatusError", "out of %s", "fuel"); return fmi2Error;
		case ends: now = time + step / 2; return fmi2Discard;
		}
	}
	now = time + step;
	return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference r[], size_t n, fmi2Real x[]) { return *x = now, fmi2OK; }
fmi2Status fmi2SetInteger(fmi2Component c, const fmi2ValueReference r[], size_t n, const fmi2Integer x[]) { return fault = *x, fmi2OK; }
fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *x) { return *x = now, fmi2OK; }
fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *x) { return *x = fmi2True, fmi2OK; }
fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean a, fmi2Real tolerance, fmi2Real start, fmi2Boolean b, fmi2Real stop) { return fmi2OK; }
fmi2Status fmi2EnterInitializationMode(fmi2Component c) { return fmi2OK; }
fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return fmi2OK; }
fmi2Status fmi2Terminate(fmi2Component c) { return puts("terminated"), fmi2OK; }
void fmi2FreeInstance(fmi2Component c) {}
