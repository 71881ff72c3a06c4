package kernel

import "reflect"

// checkHooks refuses a method that has the name of one that the kernel or the MoC calls, but another signature,
// since it would never run. The names are constants, so that the linker can still drop other methods.
func (e *elaboration) checkHooks(m *Module) {
	t := m.value.Type()
	if e.checked[t] {
		return
	}
	e.checked[t] = true
	check := func(method reflect.Method, found, fits bool, want string) {
		if found && !fits {
			e.fault(m.Path(), "the method %s of %v has the wrong signature and would never be called; declare it as %s, or rename it",
				method.Name, t.Elem(), want)
		}
	}
	method, found := t.MethodByName("Calculate")
	check(method, found, t.Implements(reflect.TypeFor[calculator]()), "Calculate(), with Failf for errors")
	method, found = t.MethodByName("Connect")
	check(method, found, t.Implements(reflect.TypeFor[connector]()), "Connect(*kernel.Wiring)")
	method, found = t.MethodByName("Experiment")
	check(method, found, t.Implements(reflect.TypeFor[interface{ Experiment() Experiment }]()), "Experiment() kernel.Experiment")
	method, found = t.MethodByName("Monitors")
	check(method, found, t.Implements(reflect.TypeFor[monitored]()), "Monitors() []kernel.Monitor")
	method, found = t.MethodByName("Close")
	check(method, found, t.Implements(reflect.TypeFor[interface{ Close() error }]()), "Close() error")
	if method, found = t.MethodByName("Setup"); found && len(m.pins) > 0 {
		check(method, found, setupMoC(t) != nil && method.Type.NumOut() == 0, "Setup with one parameter, such as *de.Setup, and no result")
	}
}
