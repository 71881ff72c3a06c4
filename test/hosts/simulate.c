/* usage: simulate TOKEN REFERENCE STEPS SIZE LIBRARY...
   Loads, runs and unloads each library in turn, with a rollback and an unusual floating-point mode on the way.
   Prints one line of values for each. With STEPS zero, the libraries are of the faulty model. */
#include <fenv.h>

#include "host.h"

static void simulate(const char *path, const char *token, fmi3ValueReference reference, int steps, double size)
{
    struct fmu fmu;
    CHECK(fesetround(FE_UPWARD) == 0);
    start(&fmu, path, token);
    for (int i = 0; i < steps; i++) {
        fmi3FMUState state = NULL;
        CHECK(fegetround() == FE_UPWARD && fesetround(FE_TONEAREST) == 0);
        volatile double point = i * size;
        CHECK(fesetround(FE_UPWARD) == 0);
        CHECK(FMI(&fmu, fmi3GetFMUState, &state) == fmi3OK && step(&fmu, point, 0.7 * size) == fmi3OK);
        CHECK(FMI(&fmu, fmi3SetFMUState, state) == fmi3OK && FMI(&fmu, fmi3FreeFMUState, &state) == fmi3OK);
        CHECK(step(&fmu, point, size) == fmi3OK);
        printf("%a ", get(&fmu, reference));
    }
    printf("\n");
    CHECK(FMI(&fmu, fmi3Terminate) == fmi3OK && fesetround(FE_TONEAREST) == 0);
    unload(&fmu);
}

int main(int argc, char **argv)
{
    CHECK(argc > 5);
    for (int i = 5; i < argc; i++) {
        if (atoi(argv[3]) == 0)
            survive_nil_dereference(argv[i], argv[1]);
        else
            simulate(argv[i], argv[1], (fmi3ValueReference)atoi(argv[2]), atoi(argv[3]), atof(argv[4]));
        sleep_ms(20); /* The runtime's threads go on while the FMU is unloaded. */
    }
    return 0;
}
