// Package summary shows what a model or an FMU holds: as text, JSON, a DOT graph or an HTML page.
package summary

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/fmugen/fmugen/fmi/archive"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/wrapper"
)

// ClustersFile is where an FMU made by fmugen keeps its cluster tree.
const ClustersFile = "extra/com.github.fmugen.fmugen/clusters.json"

// ReadFMU reads an FMU of any tool without loading its binaries. Only one made by fmugen has a cluster tree.
func ReadFMU(path string) (*wrapper.Report, error) {
	fmu, err := importer.Open(path)
	if err != nil && !strings.EqualFold(filepath.Ext(path), ".fmu") {
		return nil, fmt.Errorf("%w; it is neither a source, such as the folder of a Go package, nor an FMU", err)
	} else if err != nil {
		return nil, err
	}
	defer fmu.Close()
	report := &wrapper.Report{Description: *fmu.Description, Notes: fmu.Warnings}
	data, err := archive.ReadFile(fmu.Files, ClustersFile)
	if err == nil {
		if err = json.Unmarshal(data, &report.Root); err != nil {
			err = fmt.Errorf("%s: %w", ClustersFile, err)
		}
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return report, nil
}
