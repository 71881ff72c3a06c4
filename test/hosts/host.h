/* A small FMI 3.0 importer for the C hosts, on Linux and Windows. It is compiled against the standard's headers. */
#ifndef HOST_H
#define HOST_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi3FunctionTypes.h"

#ifdef _WIN32
#include <windows.h>
#define open_library(path) (void *)LoadLibraryA(path)
#define find_symbol(library, name) (void (*)(void)) GetProcAddress(library, name)
#define close_library(library) FreeLibrary(library)
#define sleep_ms(ms) Sleep(ms)
#else
#include <dlfcn.h>
#include <unistd.h>
#define open_library(path) dlopen(path, RTLD_NOW | RTLD_LOCAL)
#define find_symbol dlsym
#define close_library(library) dlclose(library)
#define sleep_ms(ms) usleep(1000 * (ms))
#endif

#define CHECK(condition)                                                                                              \
    do {                                                                                                              \
        if (!(condition)) {                                                                                           \
            fprintf(stderr, "%s:%d: not true: %s\n", __FILE__, __LINE__, #condition);                                 \
            exit(1);                                                                                                  \
        }                                                                                                             \
    } while (0)

/* Calls an FMI function by name. Where speed matters, keep what FUNCTION returns. */
#define FUNCTION(fmu, name) ((name##TYPE *)find_symbol((fmu)->library, #name))
#define FMI(fmu, name, ...) FUNCTION(fmu, name)((fmu)->instance, ##__VA_ARGS__)

struct fmu {
    void *library;
    fmi3Instance instance;
    const char *token;
    int errors_logged;
    bool quiet;
    void (*on_message)(void);
};

static inline void log_message(fmi3InstanceEnvironment environment, fmi3Status status, fmi3String category, fmi3String text)
{
    struct fmu *fmu = environment;
    CHECK(category && text && *text);
    fmu->errors_logged += status == fmi3Error;
    if (fmu->on_message)
        fmu->on_message();
    if (!fmu->quiet)
        fprintf(stderr, "[%s] %s\n", category, text);
}

static inline void load(struct fmu *fmu, const char *path, const char *token)
{
    *fmu = (struct fmu){.library = open_library(path), .token = token};
    CHECK(fmu->library);
}

static inline void instantiate(struct fmu *fmu, const char *resources, bool event_mode, bool early_return)
{
    fmu->instance = FUNCTION(fmu, fmi3InstantiateCoSimulation)("host", fmu->token, resources, false, false, event_mode,
                                                               early_return, NULL, 0, fmu, log_message, NULL);
    CHECK(fmu->instance);
}

static inline void initialize(struct fmu *fmu)
{
    CHECK(FMI(fmu, fmi3EnterInitializationMode, false, 0, 0, false, 0) == fmi3OK);
    CHECK(FMI(fmu, fmi3ExitInitializationMode) == fmi3OK);
}

static inline void start(struct fmu *fmu, const char *path, const char *token)
{
    load(fmu, path, token);
    instantiate(fmu, NULL, false, false);
    initialize(fmu);
}

static inline fmi3Status step(struct fmu *fmu, double point, double size)
{
    bool event, terminate, early;
    double reached;
    return FMI(fmu, fmi3DoStep, point, size, true, &event, &terminate, &early, &reached);
}

static inline double get(struct fmu *fmu, fmi3ValueReference reference)
{
    double value;
    CHECK(FMI(fmu, fmi3GetFloat64, &reference, 1, &value, 1) == fmi3OK);
    return value;
}

static inline void unload(struct fmu *fmu)
{
    FMI(fmu, fmi3FreeInstance);
    close_library(fmu->library);
}

/* Sets the parameter of the faulty model so that it dereferences nil, and expects an error with a message. */
static inline void survive_nil_dereference(const char *path, const char *token)
{
    struct fmu fmu;
    load(&fmu, path, token);
    instantiate(&fmu, NULL, false, false);
    fmu.quiet = true;
    CHECK(FMI(&fmu, fmi3SetInt32, &(fmi3ValueReference){2}, 1, &(int32_t){2}, 1) == fmi3OK);
    initialize(&fmu);
    CHECK(step(&fmu, 0, 1) == fmi3Error && fmu.errors_logged == 1);
    unload(&fmu);
}

#endif
