//go:build cgo && unix

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>

#include "native.h"

static struct sigaction ours;
static pthread_once_t once = PTHREAD_ONCE_INIT;

static void note_ours(void) { sigaction(SIGURG, NULL, &ours); }

void *import_preemption_handler(void)
{
    struct sigaction now;
    pthread_once(&once, note_ours);
    sigaction(SIGURG, NULL, &now);
    return (void *)now.sa_sigaction;
}

void import_keep_preemption(void *before)
{
    struct sigaction now;
    sigaction(SIGURG, NULL, &now);
    bool passes_on = now.sa_flags & SA_NOCLDSTOP; /* The mark of fmugen's FMUs; see cshim/preemption_linux.c. */
    if ((void *)now.sa_sigaction != before && !passes_on)
        sigaction(SIGURG, &ours, NULL);
}

void *import_load(const char *path, bool global, char *error, size_t size)
{
    unsigned long mode = float_mode();
    void *handler = import_preemption_handler();
    void *library = dlopen(path, RTLD_NOW | (global ? RTLD_GLOBAL : RTLD_LOCAL));
    import_keep_preemption(handler);
    restore_float_mode(mode);
    if (!library)
        snprintf(error, size, "%s", dlerror());
    return library;
}

void *import_symbol(void *library, const char *name) { return dlsym(library, name); }

void import_unload(void *library) { dlclose(library); }
