package archive

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// The limits of an archive. Sizes are those after unpacking.
const (
	maxEntries   = 100_000
	maxTotalSize = 4 << 30
	maxReadSize  = 1 << 30 // for a file that is read into memory
	maxNameSize  = 1024
)

// A Reader is a ZIP file whose entries are all plain files or folders inside it, within the limits:
// 100,000 entries, 4 GiB when unpacked, and 1,024 bytes for a name.
type Reader struct {
	// Warnings name what the standards forbid, but has a clear meaning.
	Warnings []string

	zip  *zip.Reader
	file *os.File
}

// Open checks the archive in a file, and unpacks nothing. Its errors do not repeat the path.
func Open(name string) (*Reader, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, cause(err)
	}
	info, err := file.Stat()
	var r *Reader
	if err == nil {
		r, err = newReader(file, info.Size())
	}
	if err != nil {
		file.Close()
		return nil, cause(err)
	}
	r.file = file
	return r, nil
}

// FromBytes is [Open] for an archive in memory.
func FromBytes(data []byte) (*Reader, error) {
	return newReader(bytes.NewReader(data), int64(len(data)))
}

// Open implements [fs.FS].
func (r *Reader) Open(name string) (fs.File, error) { return r.zip.Open(name) }

// Close releases the archive's file.
func (r *Reader) Close() error {
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}

func cause(err error) error {
	if inPath, ok := errors.AsType[*fs.PathError](err); ok {
		return inPath.Err
	}
	return err
}

func newReader(source io.ReaderAt, size int64) (*Reader, error) {
	z, err := zip.NewReader(source, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		var head [2]byte
		if _, readError := source.ReadAt(head[:], 0); size == 0 {
			return nil, errors.New("the file is empty")
		} else if readError != nil && !errors.Is(readError, io.EOF) {
			return nil, readError
		} else if string(head[:]) == "PK" {
			return nil, errors.New("the ZIP archive is cut short or damaged; copy or download it again")
		}
		return nil, errors.New("it is not a ZIP archive")
	}
	if len(z.File) > maxEntries {
		return nil, fmt.Errorf("the archive has %d entries, more than the limit of %d", len(z.File), maxEntries)
	}
	r := &Reader{zip: z}
	if err := r.admit(); err != nil {
		return nil, err
	}
	return r, nil
}

// admit checks the entries and tidies their names, before package zip builds its tree from them.
// That package refuses to read more than an entry declares, so the declared sizes are what counts.
func (r *Reader) admit() error {
	isFolder := map[string]bool{".": true}
	var kept []*zip.File
	var total uint64
	var backslash, repeated string
	for _, f := range slices.Backward(r.zip.File) { // Of two with one name the later wins, as in unzip.
		if !utf8.ValidString(f.Name) { // ZIP's own default, which Windows still writes.
			f.Name, _ = charmap.CodePage437.NewDecoder().String(f.Name)
		}
		name := strings.ReplaceAll(f.Name, `\`, "/")
		if err := checkEntry(f, name); err != nil {
			return fmt.Errorf("the archive's entry %.200q %w", f.Name, err)
		}
		if total += min(f.UncompressedSize64, maxTotalSize+1); total > maxTotalSize {
			return fmt.Errorf("with %q the archive unpacks to more than the limit of %d GiB", f.Name, maxTotalSize>>30)
		}
		if name != f.Name {
			backslash = f.Name
		}
		folder := strings.HasSuffix(name, "/") || f.Mode().IsDir()
		name = path.Clean(name)
		_, seen := isFolder[name]
		if err := claim(isFolder, name, folder); err != nil {
			return err
		}
		if seen && !folder {
			repeated = name
		} else if !seen {
			if f.Name = name; folder {
				f.Name += "/"
			}
			kept = append(kept, f)
		}
	}
	r.zip.File = kept
	if backslash != "" {
		r.Warnings = append(r.Warnings, fmt.Sprintf("names in the archive have backslashes, as %q does; they are read as slashes", backslash))
	}
	if repeated != "" {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the archive holds %q more than once; the last one is used", repeated))
	}
	return nil
}

// claim notes a file or folder and the folders above it.
func claim(isFolder map[string]bool, name string, folder bool) error {
	for ; ; name, folder = path.Dir(name), true {
		if wasFolder, seen := isFolder[name]; seen && wasFolder != folder {
			return fmt.Errorf("the archive holds %q both as a file and as a folder", name)
		} else if seen {
			return nil
		}
		if len(isFolder) > 2*maxEntries {
			return fmt.Errorf("the archive has more folders than the limit of %d", maxEntries)
		}
		isFolder[name] = folder
	}
}

func checkEntry(f *zip.File, name string) error {
	const encrypted = 1
	hasDrive := len(name) > 1 && name[1] == ':'
	switch {
	case len(name) > maxNameSize:
		return fmt.Errorf("has a name longer than the limit of %d bytes", maxNameSize)
	case strings.HasPrefix(name, "/") || hasDrive || slices.Contains(strings.Split(name, "/"), ".."):
		return errors.New("has a path that leaves the archive's folder")
	case strings.ContainsRune(name, 0):
		return errors.New("has a NUL in its name")
	case f.Mode()&fs.ModeSymlink != 0:
		return errors.New("is a link; pack the file itself")
	case f.Mode().Type()&^fs.ModeDir != 0:
		return errors.New("is neither a file nor a folder")
	case f.Flags&encrypted != 0:
		return errors.New("is encrypted")
	case f.Method != zip.Store && f.Method != zip.Deflate:
		return fmt.Errorf("is compressed by method %d; only store and deflate are allowed", f.Method)
	}
	return nil
}
