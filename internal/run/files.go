package run

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

type file struct{ role, path string }

// checkFiles refuses, before a long run, to write where that must fail or would destroy another file of the run.
// It makes the paths absolute that the FMU is given.
func (o *Options) checkFiles() error {
	if o.Output == "-" {
		o.Output = ""
	}
	others := []file{{"the source", o.Source}, {"--input", o.InputName}}
	for _, f := range []file{{"-o", o.Output}, {"--plot", o.Plot}, {"--trace", o.Trace}, {"--profile", o.Profile}} {
		if f.path == "" {
			continue
		}
		if info, err := os.Stat(f.path); err == nil && info.IsDir() {
			return fmt.Errorf("%s: %s is a folder; give the name of a file", f.role, f.path)
		}
		if info, err := os.Stat(filepath.Dir(f.path)); err != nil || !info.IsDir() {
			return fmt.Errorf("%s: there is no folder %s", f.role, filepath.Dir(f.path))
		}
		for _, other := range others {
			if other.path != "" && isSameFile(f.path, other.path) {
				return fmt.Errorf("%s would overwrite %s, which is %s", f.role, f.path, other.role)
			}
		}
		if err := checkWritable(f.path); err != nil {
			return fmt.Errorf("%s: %w", f.role, err)
		}
		others = append(others, f)
	}
	return errors.Join(makeAbsolute(&o.Trace), makeAbsolute(&o.Profile))
}

// checkWritable changes nothing. It leaves pipes and devices alone, whose readers would notice.
func checkWritable(path string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		return errors.Join(file.Close(), os.Remove(path))
	} else if !errors.Is(err, fs.ErrExist) {
		return err
	}
	if file, err = os.OpenFile(path, os.O_WRONLY, 0); errors.Is(err, fs.ErrNotExist) {
		return nil // It is a link to a file that is yet to be made.
	} else if err != nil {
		return err
	}
	return file.Close()
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	folderA, errA := os.Stat(filepath.Dir(a))
	folderB, errB := os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(folderA, folderB) && filepath.Base(a) == filepath.Base(b)
}

func makeAbsolute(path *string) (err error) {
	if *path != "" {
		*path, err = filepath.Abs(*path)
	}
	return err
}
