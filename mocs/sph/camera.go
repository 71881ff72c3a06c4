package sph

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// Camera writes the envelope that P is connected to into numbered files. After a rollback it writes them again.
type Camera struct {
	P Terminal
	// File ends in .vtk or .png. With "chip.vtk" the files are chip_0000.vtk and so on, and chip_parts.vtk.
	// If it is empty, nothing is written.
	File   string
	Period unit.Time // Zero takes every sample.

	taken int
	due   kernel.Time
}

func (c *Camera) declare(d declaration) {
	d.notNegative("Period", float64(c.Period))
	extension := filepath.Ext(c.File)
	d.require(c.File == "" || extension == ".vtk" || extension == ".png", "its File is %q; give a name that ends in .vtk or .png", c.File)
	if c.File == "" {
		return
	}
	stem := strings.TrimSuffix(c.File, extension)
	save := func(suffix string, write func(io.Writer) error) {
		file, err := os.Create(stem + "_" + suffix + extension)
		if err == nil {
			err = errors.Join(write(file), file.Close())
		}
		d.require(err == nil, "%v; give it a File in a folder that exists and can be written", err)
	}
	d.onOutput(func() {
		now := d.timing.Now()
		if c.taken == 0 {
			c.due = now
		}
		if now.Before(c.due) {
			return
		}
		scene, number := d.scene(), fmt.Sprintf("%04d", c.taken)
		if extension == ".png" {
			save(number, scene.WritePNG)
		} else if save(number, scene.WriteVTK); c.taken == 0 {
			save("parts", scene.WritePartsVTK)
		}
		c.taken, c.due = c.taken+1, c.due.Add(kernel.TimeOf(c.Period))
	})
}
