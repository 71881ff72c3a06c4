package wrapper

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

// A Message is one entry for the importer's log.
type Message struct {
	IsError  bool
	Category string
	Text     string // valid UTF-8, with each # doubled as the standard demands
}

const (
	logErrors = iota
	logEvents
	logModel
)

var logCategories = [...]fmi.LogCategory{
	logErrors: {Name: "logStatusError", Description: "Why a call failed. Always on."},
	logEvents: {Name: "logEvents", Description: "Events that are reported to the importer, and the model's request to end."},
	logModel:  {Name: "logModel", Description: "What the model itself logs."},
}

// maxQueued bounds the memory of one long call. Messages wait until the call returns,
// so that the importer's callback never runs on top of Go frames.
const maxQueued = 10_000

type logbook struct {
	on      [len(logCategories)]bool
	muted   bool // during a tentative evaluation
	queue   []Message
	dropped int
}

func (l *logbook) logf(category int, format string, args ...any) {
	switch {
	case category != logErrors && (!l.on[category] || l.muted):
	case category != logErrors && len(l.queue) >= maxQueued:
		l.dropped++
	default:
		text := strings.ToValidUTF8(strings.TrimRight(fmt.Sprintf(format, args...), "\n"), "\uFFFD")
		text = strings.ReplaceAll(strings.ReplaceAll(text, "#", "##"), "\x00", "\uFFFD")
		l.queue = append(l.queue, Message{category == logErrors, logCategories[category].Name, text})
	}
}

// HasMessages reports whether [Instance.TakeMessages] would return any.
func (i *Instance) HasMessages() bool { return i.log.queue != nil }

// TakeMessages returns the messages that have been logged since the last call.
func (i *Instance) TakeMessages() []Message {
	messages := i.log.queue
	if i.log.dropped > 0 {
		messages = append(messages, Message{false, logCategories[logModel].Name, fmt.Sprintf("%d more messages of this call were dropped", i.log.dropped)})
	}
	i.log.queue, i.log.dropped = nil, 0
	return messages
}

// SetDebugLogging switches the categories, or all if none is given.
func (i *Instance) SetDebugLogging(on bool, categories []string) error {
	var known []string
	for index, category := range logCategories {
		known = append(known, category.Name)
		if len(categories) == 0 || slices.Contains(categories, category.Name) {
			i.log.on[index] = on
		}
	}
	for _, name := range categories {
		if !slices.Contains(known, name) && !strings.HasPrefix(name, "logStatus") { // Some importers ask for these without looking.
			return fmt.Errorf("there is no log category %q; there are %s", name, strings.Join(known, ", "))
		}
	}
	return nil
}

// Fail logs that the FMI function has failed, and ends the instance until it is reset or a state is restored.
// The caller does this with every error that a method returns.
func (i *Instance) Fail(function string, err error) {
	i.log.logf(logErrors, "%s: %v", function, err)
	i.log.muted, i.watch.active, i.failed = false, false, true
	i.enter(terminated)
	i.abandonMonitors() // Many importers end their process now.
}
