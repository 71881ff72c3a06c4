//go:build cgo

#include <stdio.h>
#include <windows.h>

#include "native.h"

static const char *reason(DWORD code)
{
    switch (code) {
    case ERROR_MOD_NOT_FOUND:
        return "a DLL that it needs is missing";
    case ERROR_PROC_NOT_FOUND:
        return "a DLL that it needs lacks a function";
    case ERROR_BAD_EXE_FORMAT:
        return "it is not a DLL for this processor";
    case ERROR_DLL_INIT_FAILED:
        return "its start-up code failed";
    }
    return "Windows refuses it";
}

/* The altered search path finds the DLLs that lie beside the binary. */
void *import_load(const char *path, bool global, char *error, size_t size)
{
    (void)global;
    wchar_t wide[4096];
    unsigned long mode = float_mode();
    DWORD dialogs;
    SetThreadErrorMode(SEM_FAILCRITICALERRORS, &dialogs);
    HMODULE library = NULL;
    if (MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, sizeof wide / sizeof *wide))
        library = LoadLibraryExW(wide, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    DWORD code = GetLastError();
    SetThreadErrorMode(dialogs, NULL);
    restore_float_mode(mode);
    if (!library)
        snprintf(error, size, "%s (error %lu)", reason(code), (unsigned long)code);
    return library;
}

void *import_symbol(void *library, const char *name) { return (void *)GetProcAddress(library, name); }

void import_unload(void *library) { FreeLibrary(library); }

/* Go uses no signal for that on Windows. */
void *import_preemption_handler(void) { return NULL; }

void import_keep_preemption(void *before) { (void)before; }
