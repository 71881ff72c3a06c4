//go:build unix

package cshim

import (
	"os/signal"
	"syscall"
)

// Go ends the process when a print meets a closed pipe, unless it ignores SIGPIPE.
// The front then puts the host's own choice for that signal back.
func init() { signal.Ignore(syscall.SIGPIPE) }
