package run

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A backup is a copy of a file that the run is about to overwrite. It stays only if the run fails after doing so.
// A copy, unlike a new name, leaves the file its links, its owner and those who follow it.
type backup struct {
	path, copy string
	before     fs.FileInfo
}

func backUp(c *console, paths ...string) (backups []backup) {
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
			continue
		}
		b := backup{path: path, before: info}
		if err := b.make(); err != nil {
			c.note(fmt.Sprintf("%s is overwritten with no copy kept: %v", path, err))
			continue
		}
		backups = append(backups, b)
	}
	return backups
}

func (b *backup) make() error {
	target, err := filepath.EvalSymlinks(b.path)
	if err != nil {
		return err
	}
	b.copy = target + ".bak"
	for n := 2; ; n++ {
		to, err := os.OpenFile(b.copy, os.O_WRONLY|os.O_CREATE|os.O_EXCL, b.before.Mode().Perm())
		if errors.Is(err, fs.ErrExist) {
			b.copy = fmt.Sprintf("%s.%d.bak", target, n)
			continue
		} else if err != nil {
			return err
		}
		if err = errors.Join(copyFile(to, target), to.Close()); err != nil {
			os.Remove(b.copy)
		}
		return err
	}
}

func (b *backup) settle(c *console, failed bool) {
	now, err := os.Stat(b.path)
	if untouched := err == nil && now.Size() == b.before.Size() && now.ModTime().Equal(b.before.ModTime()); untouched || !failed {
		os.Remove(b.copy)
		return
	}
	c.note(fmt.Sprintf("the earlier %s is kept as %s", b.path, b.copy))
}

func copyFile(to io.Writer, path string) error {
	from, err := os.Open(path)
	if err != nil {
		return err
	}
	defer from.Close()
	if info, err := from.Stat(); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder", path)
	}
	_, err = io.Copy(to, from)
	return err
}
