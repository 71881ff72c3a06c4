// Package archive writes the ZIP file that is an FMU, and reads FMUs and SSP archives that it need not trust.
package archive

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Write stores the files, given by their slash-separated paths. The same files give the same bytes.
// The archive appears at path only when it is complete; until then, what was there stays.
func Write(path string, files map[string][]byte) (err error) {
	if err := check(files); err != nil {
		return err
	}
	// os.CreateTemp would ignore the umask.
	partial := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%x.partial", rand.Uint64()))
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		if err = errors.Join(compress(file, files), file.Sync(), file.Close()); err == nil {
			err = os.Rename(partial, path)
		}
	}
	if err != nil {
		os.Remove(partial)
		// The name of the partial file would only confuse.
		if cause := errors.Unwrap(err); cause != nil {
			err = cause
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// check refuses what needs ZIP64, which the standard forbids, and names that importers reject.
func check(files map[string][]byte) error {
	total := 0
	for name, content := range files {
		if !fs.ValidPath(name) || strings.ContainsAny(name, `\:`) {
			return fmt.Errorf("an FMU cannot hold a file named %q; rename it, with no backslash or colon", name)
		}
		total += len(content)
	}
	if len(files) >= math.MaxUint16 || uint64(total) >= math.MaxUint32-1<<24 {
		return fmt.Errorf("an FMU holds at most 65,534 files and 4 GB, not %d files and %d bytes", len(files), total)
	}
	return nil
}

func compress(w io.Writer, files map[string][]byte) error {
	archive := zip.NewWriter(w)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		// Go gives every entry a data descriptor, which the standard allows only with deflate.
		header := &zip.FileHeader{Name: name, Method: zip.Deflate}
		header.ModifiedDate = 1<<5 | 1 //nolint:staticcheck // 1 January 1980; the field Modified would add an extra record.
		header.SetMode(0o644)
		if strings.HasPrefix(name, "binaries/") {
			header.SetMode(0o755)
		}
		entry, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := entry.Write(files[name]); err != nil {
			return err
		}
	}
	return archive.Close()
}
