package fmu_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io/fs"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi/ssp"
	"github.com/fmugen/fmugen/mocs/fmu"
)

func loadSystem(t *testing.T, body string) *ssp.System {
	t.Helper()
	s, err := ssp.Load("s.ssd", func(name string) ([]byte, error) {
		if name == "s.ssd" {
			return []byte(`<SystemStructureDescription version="2.0"><System name="root">` + body + `</System></SystemStructureDescription>`), nil
		}
		var data bytes.Buffer
		archive := zip.NewWriter(&data)
		folder, _ := fs.Sub(resources(), strings.TrimSuffix(name, ".fmu"))
		err := errors.Join(archive.AddFS(folder), archive.Close())
		return data.Bytes(), err
	})
	must(t, err)
	return s
}

func TestASystemIsAModuleWhoseSlowPartKeepsItsStep(t *testing.T) {
	model := &struct {
		fmu.Module
		Slow      fmu.Out[float64]   `fmi:"slow.x"`
		LastStep  fmu.Out[unit.Time] `fmi:"slow.lastStep"`
		FastSteps fmu.Out[int]       `fmi:"fast.steps"`
	}{Module: fmu.Module{Step: 0.02, Start: start{"fast.b": 1, "fast.u": 1, "slow.b": 1}, System: loadSystem(t, `
		<Elements><Component name="fast" source="plain.fmu"/><Component name="slow" source="rigid.fmu"/></Elements>
		<Connections><Connection startElement="fast" startConnector="x" endElement="slow" endConnector="u"/></Connections>`)}}
	run(t, model, 0.35)
	near(t, "the sum of the ramp's samples", model.Slow.Read(), 0.1*(0+0.1+0.2), 1e-15)
	near(t, "the slow step", model.LastStep.Read(), 0.1, 0)
	near(t, "the fast steps", float64(model.FastSteps.Read()), 17, 0)
}

func TestATransformIsPartOfItsLoop(t *testing.T) {
	model := &struct {
		fmu.Module
		Y fmu.Out[float64] `fmi:"a.y"`
	}{Module: fmu.Module{Start: start{"a.q": 1}, System: loadSystem(t, `<Elements><Component name="a" source="plain.fmu"/></Elements>
		<Connections><Connection startElement="a" startConnector="y" endElement="a" endConnector="u"><LinearTransformation factor="-1" offset="1"/></Connection></Connections>`)}}
	run(t, model, 0)
	near(t, "the root of y = (1 - y)²", model.Y.Read(), (3-math.Sqrt(5))/2, 1e-9)
}
