package monitor

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/internal/marks"
)

// A Violation is the error of a run that has broken an assertion.
type Violation struct {
	Name   string    // of the assertion
	Time   unit.Time // of the row that broke it, or of the deadline
	Reason string
}

func (v *Violation) Error() string {
	return fmt.Sprintf("the assertion %q failed at t = %v s: %s", v.Name, float64(v.Time), v.Reason)
}

// Always fails the run if the condition is false in any row.
func Always(name string, c Condition) kernel.Monitor {
	return &assertion{name: name, all: c, rule: &invariant{c, true}}
}

// Never fails the run if the condition is true in any row.
func Never(name string, c Condition) kernel.Monitor {
	return &assertion{name: name, all: c, rule: &invariant{c, false}}
}

// Within fails the run unless, each time that trigger turns true or is so at the start, response is true
// then or at most limit later. A deadline after the end of the run does not count.
func Within(name string, limit unit.Time, trigger, response Condition) kernel.Monitor {
	return &assertion{name: name, all: All(trigger, response), rule: &deadline{limit: limit, trigger: trigger, response: response}}
}

// A rule judges rows. Its methods return a nil Violation while all is well.
type rule interface {
	start() error
	// pass says that no row before the time will come or, at the end, none at all.
	pass(now kernel.Time, end bool) *Violation
	judge(now kernel.Time, terms []term) *Violation
	save(w *marks.Writer)
	restore(from *marks.Reader)
}

// assertion shows a rule the rows in which all its signals are known.
type assertion struct {
	name    string
	all     Condition // has the paths of the rule's conditions
	rule    rule
	signals []int // by path
	terms   []term
}

func (a *assertion) Request() kernel.Request { return kernel.Request{Patterns: a.all.paths} }

func (a *assertion) Start(_ kernel.Time, signals []kernel.Probed, matches [][]int) error {
	err := a.rule.start()
	if len(matches) == 0 {
		err = fmt.Errorf("it names no signal; give it a condition such as Above or Where with a path")
	}
	a.signals, a.terms = nil, nil
	for i := 0; err == nil && i < len(matches); i++ {
		err = a.all.check(i, signals, matches[i])
		a.signals, a.terms = append(a.signals, matches[i][0]), append(a.terms, term{signal: &signals[matches[i][0]]})
	}
	if err != nil {
		return fmt.Errorf("the assertion %q: %w", a.name, err)
	}
	return nil
}

func (a *assertion) Observe(row *kernel.Row) error {
	if v := a.rule.pass(row.Time, false); v != nil || len(row.Sampled) == 0 {
		return a.named(v)
	}
	for i, signal := range a.signals {
		if a.terms[i].sample = &row.Samples[signal]; !row.Samples[signal].Known {
			a.rule.restore(marks.NewReader(nil)) // The response may come unseen.
			return nil
		}
	}
	return a.named(a.rule.judge(row.Time, a.terms))
}

func (a *assertion) named(v *Violation) error {
	if v == nil {
		return nil
	}
	v.Name = a.name
	return v
}

func (a *assertion) Finish(last *kernel.Row) error { return a.named(a.rule.pass(last.Time, true)) }

func (a *assertion) Save(dst []byte) []byte {
	w := marks.Writer(dst)
	a.rule.save(&w)
	return w
}

func (a *assertion) Restore(state []byte) error {
	a.rule.restore(marks.NewReader(state))
	return nil
}

type invariant struct {
	Condition
	wanted bool
}

func (*invariant) start() error                      { return nil }
func (*invariant) pass(kernel.Time, bool) *Violation { return nil }
func (*invariant) save(*marks.Writer)                {}
func (*invariant) restore(*marks.Reader)             {}

func (r *invariant) judge(now kernel.Time, terms []term) *Violation {
	if r.test(terms) == r.wanted {
		return nil
	}
	var values []string
	for i, t := range terms {
		value := r.paths[i] + " = " + string(appendCell(nil, t.signal.Kind, t.sample))
		if t.signal.Kind == reflect.Bool {
			value = fmt.Sprintf("%s = %t", r.paths[i], t.sample.Bits != 0)
		}
		if !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return &Violation{Time: now.Seconds(), Reason: fmt.Sprintf("%s is %t, with %s", r.text, !r.wanted, strings.Join(values, ", "))}
}

// deadline keeps only the first trigger that waits, since one response answers all.
type deadline struct {
	limit             unit.Time
	trigger, response Condition
	triggered         bool // in the last row
	waiting           bool
	due               kernel.Time
}

func (r *deadline) start() error {
	if r.triggered, r.waiting = false, false; !(r.limit >= 0) {
		return fmt.Errorf("its limit is %g s; give zero or more", float64(r.limit))
	}
	return nil
}

func (r *deadline) pass(now kernel.Time, end bool) *Violation {
	if !r.waiting || now.Before(r.due) || now == r.due && !end {
		return nil
	}
	return &Violation{Time: r.due.Seconds(), Reason: fmt.Sprintf("%s turned true at t = %v, but %s did not within %g s",
		r.trigger.text, r.due.Sub(kernel.TimeOf(r.limit)), r.response.text, float64(r.limit))}
}

func (r *deadline) judge(now kernel.Time, terms []term) *Violation {
	triggered := r.trigger.test(terms[:len(r.trigger.paths)])
	if triggered && !r.triggered && !r.waiting {
		r.waiting, r.due = true, now.Add(kernel.TimeOf(r.limit))
	}
	r.triggered, r.waiting = triggered, r.waiting && !r.response.test(terms[len(r.trigger.paths):])
	return nil
}

func (r *deadline) save(w *marks.Writer) {
	w.Flag(r.triggered)
	w.Flag(r.waiting)
	w.Value(r.due)
}

func (r *deadline) restore(from *marks.Reader) {
	r.triggered, r.waiting = from.Flag(), from.Flag()
	from.Value(&r.due)
}
