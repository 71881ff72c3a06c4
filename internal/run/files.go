package run

import (
	"errors"
	"fmt"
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
		others = append(others, f)
	}
	return errors.Join(makeAbsolute(&o.Trace), makeAbsolute(&o.Profile))
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	return makeAbsolute(&a) == nil && makeAbsolute(&b) == nil && a == b
}

func makeAbsolute(path *string) (err error) {
	if *path != "" {
		*path, err = filepath.Abs(*path)
	}
	return err
}
