//go:build cgo

package run

/*
#include <signal.h>
#include <stdio.h>

static void prepare(void) {
#ifndef _WIN32
	const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};
	for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
		signal(faults[i], SIG_DFL);
	}
#endif
	setvbuf(stdout, NULL, _IONBF, 0);
}
*/
import "C"

// prepareProcess lets a fault in the FMU end the worker by its signal, without Go's dump of the worker's own stacks.
// What the FMU prints is not buffered, so its last words are seen.
func prepareProcess() { C.prepare() }

// flushProcess writes out the files that the FMU left open, which Go's exit would not.
func flushProcess() { C.fflush(nil) }
