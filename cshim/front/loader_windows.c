/* Finds the core among the loaded libraries, or loads it from beside the front, and pins it:
   a Go runtime's threads never stop, so its code must never be unmapped.
   FMUGEN_CORE, the core's file name, holds a hash of its content. */
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

#include "front.h"

#define CORE_NAME L"" FMUGEN_CORE

enum { LONGEST_PATH = 32768 };

static const struct fmugen_lineage never_forked;

unsigned long process_id(void) { return GetCurrentProcessId(); }

void yield_thread(void) { SwitchToThread(); }

static void load_beside_front(void)
{
    HMODULE front;
    wchar_t *path = calloc(LONGEST_PATH + sizeof CORE_NAME, sizeof *path);
    DWORD flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    if (path && GetModuleHandleExW(flags, (LPCWSTR)(const void *)&never_forked, &front)) {
        DWORD end = GetModuleFileNameW(front, path, LONGEST_PATH);
        while (end > 0 && path[end - 1] != L'\\' && path[end - 1] != L'/')
            end--;
        wcscpy(path + end, CORE_NAME);
        LoadLibraryExW(path, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    }
    DWORD cause = GetLastError();
    free(path);
    SetLastError(cause);
}

bool load_core(struct core *core, char *error, size_t size)
{
    HMODULE library;
    if (!GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN, CORE_NAME, &library)) {
        load_beside_front();
        DWORD cause = GetLastError();
        if (!GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN, CORE_NAME, &library)) {
            snprintf(error, size, "cannot load the FMU's core %s, which must lie beside its binary: Windows error %lu",
                     FMUGEN_CORE, cause);
            return false;
        }
    }
    *core = (struct core){(fmugen_entry_point *)(any_callback *)GetProcAddress(library, "fmugenCall"), &never_forked};
    if (!core->call)
        snprintf(error, size, "%s is not the core of this FMU", FMUGEN_CORE);
    return core->call != NULL;
}
