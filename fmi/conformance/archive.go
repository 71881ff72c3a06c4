package conformance

import (
	"archive/zip"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi/importer"
)

// checkArchive covers what lies beyond the checks with which the importer has opened it.
func checkArchive(path string, fmu *importer.FMU) Result {
	r := Result{Verdict: Pass}
	for _, warning := range fmu.Warnings {
		if !slices.Contains(fmu.Description.Warnings, warning) {
			r.warnf("%s", warning)
		}
	}
	exists := func(pattern string) bool {
		found, _ := fs.Glob(fmu.Files, pattern)
		return found != nil
	}
	platforms := fmu.Platforms()
	if platforms == nil && !exists("sources/*") {
		r.failf("there is neither a binary nor a source")
	}
	if fmu.Description.Version == 3 && exists("sources/*") && !exists("sources/buildDescription.xml") {
		r.warnf("there are sources, but no sources/buildDescription.xml")
	}
	if exists("documentation/licenses/*") && !exists("documentation/licenses/license.*") {
		r.warnf("documentation/licenses has no license.txt, license.html or license.spdx")
	}
	if z, _ := zip.OpenReader(path); z != nil { // Else it is a folder.
		defer z.Close()
		if filepath.Ext(path) != ".fmu" {
			r.warnf("the file's name does not end in .fmu")
		}
		checkEntries(z.File, &r)
	}
	if r.Verdict == Pass && platforms != nil {
		r.Details = []string{"binaries for " + strings.Join(platforms, ", ")}
	}
	return r
}

func checkEntries(entries []*zip.File, r *Result) {
	const dataDescriptor, newestVersion = 1 << 3, 20
	var unsized, tooNew string
	for _, entry := range entries {
		content, err := entry.Open()
		if err == nil {
			_, err = io.Copy(io.Discard, content)
			content.Close()
		}
		if err != nil {
			r.failf("%q is damaged: %v", entry.Name, err)
		}
		if entry.Method == zip.Store && entry.Flags&dataDescriptor != 0 {
			unsized = entry.Name
		}
		if entry.ReaderVersion&0xFF > newestVersion {
			tooNew = entry.Name
		}
	}
	if unsized != "" {
		r.warnf("entries such as %q are stored with their size behind them, which the standard allows only with deflate", unsized)
	}
	if tooNew != "" {
		r.warnf("entries such as %q need a version of ZIP after 2.0", tooNew)
	}
}
