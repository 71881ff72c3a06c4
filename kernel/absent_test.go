package kernel_test

import (
	"container/list"
	"strings"
	"testing"

	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/en"
)

type spareSources struct {
	Out     de.Out[bool]
	Sources []en.VoltageSource
	Spare   *struct{ Source en.CurrentSource }
}

func (*spareSources) Setup(*de.Setup) {}

type blankLink struct {
	Out  de.Out[bool]
	Next *blankLink
	note any
}

func (l *blankLink) Setup(s *de.Setup) { s.Every(1, func() { l.note = l }) }

func TestModulesThatAreAbsentLeaveAModelSavable(t *testing.T) {
	_, err := start(t, &spareSources{}, nil).Save(nil)
	must(t, err)
	for field, model := range map[string]any{
		"note": &blankLink{},
		"Queue": &struct {
			spareSources
			Queue *list.List
		}{},
	} {
		if err := start(t, model, nil).Savable(); err == nil || !strings.Contains(err.Error(), field) {
			t.Errorf("got %v, want the field %s named", err, field)
		}
	}
}
