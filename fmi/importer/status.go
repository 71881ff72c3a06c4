package importer

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fmugen/fmugen/fmi"
)

// Status is the result of an FMI function, or the weight of a message.
type Status int

// The statuses of both versions. Those above Warning are failures.
const (
	OK Status = iota
	Warning
	Discard // The call was refused, and the instance can go on: in FMI 2.0, only from a saved state.
	Error   // The instance must be reset, restored or freed.
	Fatal   // No instance of the binary can go on.
)

// String returns the name of the constant.
func (s Status) String() string {
	if s < OK || s > Fatal {
		return fmt.Sprintf("status %d", int(s))
	}
	return [...]string{"OK", "Warning", "Discard", "Error", "Fatal"}[s]
}

// A Message is an entry of an FMU's log.
type Message struct {
	Status         Status
	Category, Text string
}

// A CallError is the failure of an FMI function.
type CallError struct {
	Function string // such as "fmi3DoStep"
	Status   Status
	Reason   string // what the FMU logged about it
}

// Error implements the interface error.
func (e *CallError) Error() string {
	if e.Reason == "" {
		return fmt.Sprintf("%s gave %v, and the FMU logged no reason", e.Function, e.Status)
	}
	return fmt.Sprintf("%s gave %v: %s", e.Function, e.Status, strings.TrimPrefix(e.Reason, e.Function+": "))
}

// maxReasons bounds the length of an error. Further messages go to the log.
const maxReasons = 10

// deliver passes the waiting messages to the log, and returns those that explain a failure instead.
func (in *Instance) deliver(failed bool) (reason string) {
	messages, dropped := in.channel.takeMessages()
	marked := slices.ContainsFunc(messages, func(m Message) bool { return m.Status > Warning })
	var reasons []string
	for i, m := range messages {
		explains := failed && len(reasons) < maxReasons && (m.Status > Warning || !marked && i == len(messages)-1)
		if explains {
			reasons = append(reasons, in.fmu.readable(m.Text))
		} else if in.options.Log != nil {
			in.options.Log(Message{m.Status, printable(m.Category), in.fmu.readable(m.Text)})
		}
	}
	if dropped > 0 && in.options.Log != nil {
		in.options.Log(Message{Status: Warning, Text: fmt.Sprintf("%d more messages of one call were dropped", dropped)})
	}
	return strings.Join(reasons, "; ")
}

var mention = regexp.MustCompile(`##|#[ribs]?\d+#`)

// readable puts names in the place of the value references that a message mentions.
func (f *FMU) readable(text string) string {
	fmi2Types := map[string][]fmi.Type{"r": {fmi.Float64}, "i": {fmi.Int32, fmi.Enumeration}, "b": {fmi.Boolean}, "s": {fmi.String}}
	return printable(mention.ReplaceAllStringFunc(text, func(found string) string {
		if found == "##" {
			return "#"
		}
		digits := strings.Trim(found, "#ribs")
		reference, err := strconv.ParseUint(digits, 10, 32)
		for i := range f.Description.Variables {
			v := &f.Description.Variables[i]
			if err == nil && v.Reference == uint32(reference) && (f.Description.Version == 3 || slices.Contains(fmi2Types[found[1:2]], v.Type)) {
				return v.Name
			}
		}
		return found
	}))
}

// printable keeps an FMU's text from steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\r' {
			return -1
		} else if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, strings.TrimSpace(text))
}
