//go:build cgo && unix

#include <dlfcn.h>
#include <stdio.h>

#include "native.h"

void *import_load(const char *path, bool global, char *error, size_t size)
{
    unsigned long mode = float_mode();
    void *library = dlopen(path, RTLD_NOW | (global ? RTLD_GLOBAL : RTLD_LOCAL));
    restore_float_mode(mode);
    if (!library)
        snprintf(error, size, "%s", dlerror());
    return library;
}

void *import_symbol(void *library, const char *name) { return dlsym(library, name); }

void import_unload(void *library) { dlclose(library); }
