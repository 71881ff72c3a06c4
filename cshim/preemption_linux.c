/* Go interrupts a goroutine by SIGURG. Its handler takes that signal from whoever had it and does not pass it on,
   so a Go runtime that was there before, the host's or another FMU's, could wait for good.
   The core's own calls of sigaction come here, which puts a handler in Go's place that serves both. */
#include <signal.h>
#include <stddef.h>

#ifdef __GLIBC__

extern int __sigaction(int, const struct sigaction *, struct sigaction *);

static struct sigaction own, earlier;

static void serve_both(int number, siginfo_t *information, void *context)
{
    own.sa_sigaction(number, information, context);
    if (earlier.sa_handler == SIG_DFL || earlier.sa_handler == SIG_IGN)
        return;
    if (earlier.sa_flags & SA_SIGINFO)
        earlier.sa_sigaction(number, information, context);
    else
        earlier.sa_handler(number);
}

__attribute__((visibility("hidden"))) int sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    if (number != SIGURG || !action || own.sa_sigaction) /* Go's start makes the first call that sets it. */
        return __sigaction(number, action, old);
    struct sigaction shared = own = *action;
    shared.sa_sigaction = serve_both;
    shared.sa_flags |= SA_NOCLDSTOP; /* It means nothing for this signal, and tells fmi/importer to leave the handler be. */
    __sigaction(number, NULL, &earlier);
    return __sigaction(number, &shared, old);
}

#endif
