// Package cshim is the Go side of an FMU's C interface. Only the generated main package imports it.
//
// An FMU holds two libraries. The core is the Go program, with this package as its one entry. The front,
// in the folder front, is plain C: it exports the FMI functions, is safe to unload, and finds or loads the core.
package cshim

// #include "abi.h"
import "C"

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"unsafe"

	"github.com/fmugen/fmugen/wrapper"
)

// served is the one model of this library.
var served *wrapper.Model

// Serve makes the library an FMU of the model. Call it from an init function.
func Serve(model *wrapper.Model) { served = model }

// alive keeps the instances, which only C refers to, from being collected.
var alive sync.Map

type instance struct {
	wrapper.Instance
	// C may hold pointers to Go memory while it is pinned.
	self, window, results, messages runtime.Pinner
	pinned                          wrapper.Window
}

type call = C.struct_fmugen_call

//export fmugenCall
func fmugenCall(c *C.struct_fmugen_call) (status C.unsigned) {
	if c.instance == nil {
		if c.operation == C.FMUGEN_WAIT {
			return C.FMUGEN_OK
		}
		c.instance = unsafe.Pointer(newInstance())
	}
	i := (*instance)(c.instance)
	finished := false
	defer func() {
		if !finished {
			status = i.answer(c, fmt.Errorf("panic: %v", recover()))
		}
	}()
	i.EndLull()
	var err error
	if c.operation == C.FMUGEN_STEP {
		var progress wrapper.Progress
		progress, err = i.DoStep(float64(c.x[0]), float64(c.x[1]))
		c.flags, c.x[0] = C.uint32_t(progress), C.double(i.Time())
	} else {
		err = i.serve(c)
	}
	if finished = true; err == nil && !i.HasMessages() {
		return C.FMUGEN_OK
	}
	return i.answer(c, err)
}

func (i *instance) serve(c *call) error {
	// With this, a wild pointer from the importer is an error like any other.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	if c.operation != C.FMUGEN_FREE {
		defer i.pinWindow()
	}
	return i.dispatch(c)
}

// answer hands over the messages, of which there is at least one, and returns the status.
func (i *instance) answer(c *call, err error) (status C.unsigned) {
	if err != nil {
		i.Fail(C.GoString(c.function), err)
		status = C.FMUGEN_ERROR
	}
	i.send(c, i.TakeMessages())
	return status
}

func newInstance() *instance {
	i := &instance{}
	i.self.Pin(i)
	alive.Store(i, nil)
	return i
}

func (i *instance) free() {
	states.forget(i)
	for _, pinner := range []*runtime.Pinner{&i.window, &i.results, &i.messages, &i.self} {
		pinner.Unpin()
	}
	alive.Delete(i)
}

func (i *instance) pinWindow() {
	if w := i.Window(); w.Entries != i.pinned.Entries || w.Slots != i.pinned.Slots {
		i.window.Unpin()
		i.window.Pin(w.Entries)
		i.window.Pin(w.Slots)
		i.pinned = *w
	}
}

// cString returns a copy of text that C can read until the pinner lets go.
func cString(pinner *runtime.Pinner, text string) *C.char {
	data := unsafe.SliceData(append([]byte(text), 0))
	pinner.Pin(data)
	return (*C.char)(unsafe.Pointer(data))
}

func (i *instance) send(c *call, messages []wrapper.Message) {
	i.messages.Unpin()
	list := make([]C.struct_fmugen_message, len(messages))
	for k, m := range messages {
		list[k] = C.struct_fmugen_message{category: cString(&i.messages, m.Category), text: cString(&i.messages, m.Text)}
		if m.IsError {
			list[k].status = C.FMUGEN_ERROR
		}
	}
	i.messages.Pin(&list[0])
	c.messages, c.n_messages = &list[0], C.size_t(len(list))
}

// These fail to compile if the two sides of the window differ.
var (
	_ = [1]int{}[unsafe.Sizeof(wrapper.Entry{})-C.sizeof_struct_fmugen_entry]
	_ = [1]int{}[unsafe.Sizeof(wrapper.Window{})-C.sizeof_struct_fmugen_window]
	_ = [1]int{}[wrapper.WantsInputs-C.FMUGEN_WANTS_INPUTS]
)
