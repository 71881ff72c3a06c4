package conformance

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmugen/fmugen/fmi"
)

// A row holds the elements of each watched variable at one communication point, as text that keeps every bit.
type row [][]string

// A comparison keeps the largest difference between two sets of results.
type comparison struct {
	*trial
	scales []float64 // the largest size of each watched variable in the baseline
	worst  float64   // as a share of the scale
	first  string    // the first difference that is not allowed, since that is nearest to the cause
	seen   []row
}

func (t *trial) newComparison() *comparison {
	c := &comparison{trial: t, scales: make([]float64, len(t.watched))}
	for i, v := range t.watched {
		c.scales[i] = 1e-3 * math.Abs(number(v.Nominal, 1)) // Below this a signal is taken for noise around zero.
		for _, r := range t.baseline {
			for _, text := range r[i] {
				if x := math.Abs(number(text, 0)); x > c.scales[i] && x <= math.MaxFloat64 {
					c.scales[i] = x
				}
			}
		}
	}
	return c
}

// allowed is the share by which a foreign FMU may differ from itself.
func (c *comparison) allowed() float64 {
	if c.exact {
		return 0
	}
	return max(1e-3, 10*c.tolerance)
}

func elementName(v *fmi.Variable, i int) string {
	if v.Dimensions == nil {
		return fmt.Sprintf("%q", v.Name)
	}
	return fmt.Sprintf("element %d of %q", i+1, v.Name)
}

// difference returns how far two values of a watched variable are apart, and in words.
func (c *comparison) difference(column int, got, want []string) (worst float64, words string) {
	v := c.watched[column]
	if len(got) != len(want) {
		return math.Inf(1), fmt.Sprintf("%q is %q instead of %q", v.Name, got, want)
	}
	for i := range got {
		if got[i] == want[i] {
			continue
		}
		share := math.Abs(number(got[i], math.NaN())-number(want[i], math.NaN())) / c.scales[column]
		format := "%s is %s instead of %s"
		if isText(v) {
			format = "%s is %.80q instead of %.80q"
		}
		if !isFloat(v) || math.IsNaN(share) {
			share = math.Inf(1)
		}
		if share = max(share, math.SmallestNonzeroFloat64); share > worst { // Zeros of two signs differ too.
			worst, words = share, fmt.Sprintf(format, elementName(v, i), got[i], want[i])
		}
	}
	return worst, words
}

func (c *comparison) note(share, time float64, words string) {
	if c.worst = max(c.worst, share); c.first == "" && share > c.allowed() {
		c.first = fmt.Sprintf("at t = %.12g s %s", time, words)
	}
}

// with compares the driver's present outputs with the baseline.
func (c *comparison) with(d *driver) error {
	got, err := d.observe()
	c.seen = append(c.seen, got)
	switch last := len(c.baseline) - 1; {
	case err != nil:
		return err
	case d.step > last && !d.ended:
		c.note(math.Inf(1), d.time, "the FMU has not yet ended the run")
	case d.step < last && d.ended:
		c.note(math.Inf(1), d.time, "the FMU ends the run")
	default:
		for column, want := range c.baseline[min(d.step, last)] {
			share, words := c.difference(column, got[column], want)
			c.note(share, d.time, words)
		}
	}
	return nil
}

// follow compares at the start and after each move, until the run is over.
func (c *comparison) follow(d *driver, move func() error) error {
	for {
		if err := c.with(d); err != nil || d.done() {
			return err
		} else if err := move(); err != nil {
			return err
		}
	}
}

// judge gives the verdict on a run that was made in this way. If a foreign FMU differs, the verdict is the one given.
func (c *comparison) judge(how string, err error, ifDifferent Verdict) Result {
	switch {
	case err != nil:
		return verdictf(Fail, "%s: %v", how, err)
	case c.worst == 0:
		return Result{Verdict: Pass}
	case c.worst <= c.allowed():
		return verdictf(Pass, "%s, results differ by %.1e of their size at most", how, c.worst)
	case c.exact:
		ifDifferent = Fail
	}
	return verdictf(ifDifferent, "%s, %s", how, c.first)
}

// judgeRestart is for runs in which a solver may have restarted many times, so that its errors add up.
func (c *comparison) judgeRestart(how string, err error) Result {
	const gross = 0.05
	if c.worst > gross {
		return c.judge(how, err, Fail)
	}
	return c.judge(how, err, Warn)
}

// notFinite names the first value that is NaN or infinite.
func (t *trial) notFinite(rows []row) string {
	for step, r := range rows {
		for column, values := range r {
			i := slices.IndexFunc(values, func(text string) bool { return math.IsInf(number(text, math.Inf(1)), 0) })
			if v := t.watched[column]; i >= 0 && isFloat(v) {
				return fmt.Sprintf("at t = %.12g s %s is %s", t.at(step), elementName(v, i), values[i])
			}
		}
	}
	return ""
}
