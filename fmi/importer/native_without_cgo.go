//go:build !cgo

package importer

import (
	"errors"
	"unsafe"

	"github.com/fmugen/fmugen/fmi"
)

// errNoCgo keeps the rest of this file from being reached.
var errNoCgo = errors.New("this program was built without cgo, so it cannot load an FMU's binary; install a C compiler and build it with CGO_ENABLED=1")

type channel struct{}

func loadLibrary(string, bool) (unsafe.Pointer, error)                 { return nil, errNoCgo }
func findSymbol(unsafe.Pointer, string) unsafe.Pointer                 { return nil }
func unloadLibrary(unsafe.Pointer)                                     {}
func openChannel(_, _, _ string) (channel, bool)                       { return channel{}, false }
func (channel) close()                                                 {}
func (channel) instantiate(unsafe.Pointer, fmi.Version, *Options) bool { return false }
func (channel) call(unsafe.Pointer, shape, *arguments) (Status, bool)  { return Fatal, false }
func (channel) takeMessages() ([]Message, int)                         { return nil, 0 }
