package importer

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

// Options say how an FMU is instantiated.
type Options struct {
	Name string // Empty means the model's identifier.
	// Log gets the FMU's messages when the call that made them has returned. Those that explain a failure are in its error instead.
	Log     func(Message)
	Verbose bool // Turns the FMU's debug logging on.
	// EventMode and EarlyReturn are used only if the FMU offers them. [Instance.EventMode] tells.
	EventMode, EarlyReturn bool
	// OwnThread makes every call on a thread that belongs to the instance, for FMUs that keep data in thread-local storage.
	// That costs microseconds for each call. A caller that has locked its goroutine to a thread does not need it.
	OwnThread bool
}

// An Instance is one simulation of an FMU. It serves one goroutine at a time, and leaves the order of calls to the FMU to judge.
// The failure of an FMI function is a [*CallError].
type Instance struct {
	fmu     *FMU
	library *library // nil once freed
	channel channel
	options Options
	thread  chan func()
	done    chan struct{}

	// The arguments of the call under way. They are fields so that a call allocates nothing.
	function  function
	arguments arguments
	scratch   *scratch
	status    Status
	logged    bool
	invoke    func()

	states     map[*State]bool
	serialized bool
	sizes      map[uint32]uint64 // the structural parameters that were set
}

// scratch is memory for C to read and write. It must hold no Go pointers.
type scratch struct {
	times     [3]float64
	flags     [8]uint8
	size      uintptr
	number    int32
	reference uint32
}

var errFreed = errors.New("the instance was freed")

// Instantiate makes an instance. If the FMU allows only one in a process, each gets a copy of the binary to itself.
func (f *FMU) Instantiate(o Options) (*Instance, error) {
	d := f.Description
	o.Name = cmp.Or(o.Name, d.Identifier, "instance")
	o.EventMode = o.EventMode && d.Capabilities.EventMode
	o.EarlyReturn = o.EarlyReturn && d.Capabilities.EarlyReturn
	in := &Instance{fmu: f, options: o, scratch: new(scratch), states: map[*State]bool{}}
	in.invoke = func() {
		in.status, in.logged = in.channel.call(in.library.addresses[in.function], in.library.signatures[in.function].shape, &in.arguments)
	}
	if o.OwnThread {
		in.thread, in.done = make(chan func()), make(chan struct{})
		go serve(in.thread, in.done)
	}
	if err := in.create(); err != nil {
		in.release()
		return nil, fmt.Errorf("%s: %w", f.name, err)
	}
	return in, nil
}

func serve(jobs <-chan func(), done chan<- struct{}) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread() // A thread that ends would run the destructors of a library that may be unloaded.
	for job := range jobs {
		job()
		done <- struct{}{}
	}
}

func (in *Instance) onThread(job func()) {
	if in.thread == nil {
		job()
		return
	}
	in.thread <- job
	<-in.done
}

func (in *Instance) create() (err error) {
	if in.onThread(func() { err = in.attach() }); err != nil {
		return err
	}
	d := in.fmu.Description
	var ok bool
	if in.channel, ok = openChannel(in.options.Name, d.Token, in.library.resources(d.Version)); !ok {
		return errors.New("out of memory")
	}
	attempt := func() { ok = in.channel.instantiate(in.library.addresses[instantiate], d.Version, &in.options) }
	in.onThread(attempt)
	reason := in.deliver(!ok)
	if o := &in.options; !ok && o.EventMode && !in.fmu.hasClocks() {
		o.EventMode, o.EarlyReturn = false, false
		in.onThread(attempt)
		if in.deliver(!ok); ok && o.Log != nil {
			o.Log(Message{Status: Warning, Text: "the FMU declares Event Mode but refuses it, so it runs without: " + reason})
		}
	}
	if ok {
		return nil
	}
	in.channel.close()
	if d.Capabilities.NeedsTool {
		reason = strings.TrimSpace(reason + " (the FMU needs its tool to be installed: " + printable(d.Tool) + ")")
	}
	return &CallError{in.library.signatures[instantiate].name, Error, reason}
}

func (in *Instance) attach() (err error) {
	f := in.fmu
	f.mutex.Lock()
	defer f.mutex.Unlock()
	switch {
	case f.closed:
		return errors.New("the FMU was closed")
	case f.Description.Capabilities.OncePerProcess:
		in.library, err = f.load(true)
	case f.shared == nil:
		f.shared, err = f.load(false)
		in.library = f.shared
	case f.shared.condemned.Load():
		return errors.New("an instance of the FMU has failed fatally")
	default:
		in.library = f.shared
	}
	f.instances[in] = true
	return err
}

// Free ends the instance and its states. It may be called in any mode, and again.
func (in *Instance) Free() {
	if in.library == nil {
		return
	}
	for s := range in.states {
		s.Free()
	}
	_ = in.call(freeInstance, arguments{}) // It has no status, and is left out after Fatal.
	in.channel.close()
	in.release()
}

func (in *Instance) release() {
	if in.library != nil && in.fmu.Description.Capabilities.OncePerProcess {
		in.onThread(in.library.close)
	}
	if in.library = nil; in.thread != nil {
		close(in.thread)
	}
	in.fmu.mutex.Lock()
	defer in.fmu.mutex.Unlock()
	delete(in.fmu.instances, in)
}

// EventMode reports whether the instance uses Event Mode. If so, initialization ends in that mode.
func (in *Instance) EventMode() bool { return in.options.EventMode }

func (in *Instance) version() fmi.Version { return in.fmu.Description.Version }

func (in *Instance) call(f function, x arguments) error {
	l := in.library
	switch {
	case l == nil:
		return errFreed
	case l.signatures[f].name == "":
		return errors.New("FMI 2.0 has no Event Mode, clocks or Configuration Mode")
	case l.addresses[f] == nil:
		return &CallError{l.signatures[f].name, Error, "the binary lacks this function"}
	case l.condemned.Load():
		return &CallError{l.signatures[f].name, Fatal, "an earlier call has failed fatally"}
	}
	in.function, in.arguments = f, x
	in.onThread(in.invoke)
	if in.status == OK || in.status == Warning {
		if in.logged {
			in.deliver(false)
		}
		return nil
	}
	if in.status == Fatal {
		l.condemned.Store(true)
	}
	return &CallError{l.signatures[f].name, in.status, in.deliver(true)}
}
