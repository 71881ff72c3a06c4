package ode

import "github.com/fmugen/fmugen/kernel"

// forecast offers the planned step to readers that locate crossings themselves.
func (d *deDriver) forecast() {
	for i, state := range d.states {
		state.pin.Port().(variable).foretell(state.pin, d, func(t kernel.Time) float64 { return d.stepper.StateAt(d.offsetOf(t), i) })
	}
	observed := func(s slot) {
		s.pin.Port().(variable).foretell(s.pin, d, func(t kernel.Time) float64 {
			d.observe(t)
			return *s.value
		})
	}
	for _, out := range d.outs {
		observed(out)
	}
	for _, u := range d.unknowns {
		if u.written == nil {
			observed(u.slot)
		}
	}
}

func (d *deDriver) horizon() kernel.Time {
	if !d.planned || !(d.reach > 0) {
		return d.cluster.Now()
	}
	return d.due
}

func (*continuous[T]) foretell(pin *kernel.Pin, d *deDriver, at func(kernel.Time) float64) {
	kernel.SignalOf[T](pin).SetForecast(kernel.Forecast[T]{
		Horizon: d.horizon, At: func(t kernel.Time) T { return T(at(t)) }, Replanned: d.replanned.Trigger,
	})
}
