// Package summary shows what a model or an FMU holds: as text, JSON, a DOT graph or an HTML page.
package summary

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/fmugen/fmugen/fmi/modelxml"
	"github.com/fmugen/fmugen/wrapper"
)

// ClustersFile is where an FMU made by fmugen keeps its cluster tree.
const ClustersFile = "extra/com.github.fmugen.fmugen/clusters.json"

// maxFileSize keeps a damaged archive from exhausting memory.
const maxFileSize = 1 << 30

// ReadFMU reads an FMU of any tool without loading its binaries. Only one made by fmugen has a cluster tree.
func ReadFMU(path string) (*wrapper.Report, error) {
	archive, err := zip.OpenReader(path)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is unpacked.
		return nil, fmt.Errorf("%s is neither the folder of a Go package nor an FMU: %w", path, err)
	}
	defer archive.Close()
	data, err := readFile(archive, "modelDescription.xml")
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read modelDescription.xml, which must lie at the top of the archive: %w", path, err)
	}
	description, err := modelxml.Read(data)
	if err != nil {
		return nil, fmt.Errorf("%s: modelDescription.xml: %w", path, err)
	}
	report := &wrapper.Report{Description: *description}
	if data, err = readFile(archive, ClustersFile); err == nil {
		err = json.Unmarshal(data, &report.Root)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %s: %w", path, ClustersFile, err)
	}
	return report, nil
}

func readFile(archive fs.FS, name string) ([]byte, error) {
	file, err := archive.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if len(data) > maxFileSize {
		return nil, errors.New("it is larger than 1 GB")
	}
	return data, err
}
