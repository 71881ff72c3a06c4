//go:build cgo

package importer

/*
#cgo linux LDFLAGS: -ldl
#include <stdlib.h>
#include "native.h"
*/
import "C"

import (
	"errors"
	"unsafe"

	"github.com/fmugen/fmugen/fmi"
)

var errNoCgo error

// The two lists of shapes must agree.
var _ = [1]struct{}{}[C.SHAPE_UPDATE3-shapeUpdate3]

func loadLibrary(path string, global bool) (unsafe.Pointer, error) {
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	var reason [2048]C.char
	if handle := C.import_load(name, C.bool(global), &reason[0], C.size_t(len(reason))); handle != nil {
		return handle, nil
	}
	return nil, errors.New(C.GoString(&reason[0]))
}

func findSymbol(handle unsafe.Pointer, symbol string) unsafe.Pointer {
	name := C.CString(symbol)
	defer C.free(unsafe.Pointer(name))
	return C.import_symbol(handle, name)
}

func unloadLibrary(handle unsafe.Pointer) { C.import_unload(handle) }

// A channel leads to one instance in C.
type channel struct{ c *C.struct_channel }

func openChannel(name, token, resources string) (channel, bool) {
	c := C.import_open(C.CString(name), C.CString(token), C.CString(resources))
	return channel{c}, c != nil
}

func (ch channel) close() { C.import_close(ch.c) }

func (ch channel) instantiate(function unsafe.Pointer, version fmi.Version, o *Options) bool {
	return bool(C.import_instantiate(ch.c, function, C.int(version), C.bool(o.Verbose), C.bool(o.EventMode), C.bool(o.EarlyReturn)))
}

func (ch channel) call(function unsafe.Pointer, s shape, x *arguments) (status Status, logged bool) {
	outcome := C.import_call(ch.c, function, C.int(s), x.a, C.size_t(x.n), x.b, x.c, C.size_t(x.m))
	return Status(outcome.status), bool(outcome.logged)
}

func (ch channel) takeMessages() (messages []Message, dropped int) {
	var lost C.size_t
	for m := C.import_take_messages(ch.c, &lost); m != nil; {
		messages = append(messages, Message{Status(m.status), C.GoString(m.category), C.GoString(m.text)})
		next := m.next
		C.free(unsafe.Pointer(m))
		m = next
	}
	return messages, int(lost)
}
