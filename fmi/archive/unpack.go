package archive

import (
	"archive/zip"
	"cmp"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/fmugen/fmugen/fmi/internal/xmltree"
)

// ReadFile is [fs.ReadFile] with a limit of 1 GiB, or of 256 MiB for the XML files of FMI and SSP.
func ReadFile(files fs.FS, name string) ([]byte, error) {
	limit := int64(maxReadSize)
	switch strings.ToLower(filepath.Ext(name)) {
	case ".xml", ".ssd", ".ssv", ".ssm":
		limit = xmltree.MaxSize
	}
	file, err := files.Open(name)
	if err != nil {
		return nil, fileError(name, err)
	}
	defer file.Close()
	tooLarge := fmt.Errorf("%s is larger than the limit of %d MiB", name, limit>>20)
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, fileError(name, err)
	} else if int64(len(data)) > limit {
		return nil, tooLarge
	}
	return data, nil
}

func fileError(name string, err error) error {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	if corrupt || errors.Is(err, zip.ErrChecksum) || errors.Is(err, zip.ErrFormat) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%s is damaged in the archive: %w", name, cause(err))
	}
	return fmt.Errorf("%s: %w", name, cause(err))
}

// Unpack copies the files into a new temporary folder, which the caller removes. After a failure there is none.
// If keep is not nil, only the files and folders for whose paths it holds are copied.
func Unpack(files fs.FS, keep func(name string) bool) (folder string, err error) {
	if folder, err = os.MkdirTemp("", "fmugen-"); err != nil {
		return "", fmt.Errorf("cannot make a folder to unpack into: %w", err)
	}
	err = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case name == ".":
		case keep == nil || keep(name):
			err = unpackEntry(files, name, entry.IsDir(), folder)
		case entry.IsDir():
			return fs.SkipDir
		}
		if err != nil {
			return fmt.Errorf("cannot unpack: %w", fileError(name, err))
		}
		return nil
	})
	if err != nil {
		os.RemoveAll(folder)
		return "", err
	}
	return folder, nil
}

func unpackEntry(files fs.FS, name string, isFolder bool, folder string) error {
	local, err := filepath.Localize(name)
	if err != nil {
		return errors.New("this system allows no file of that name")
	}
	if isFolder {
		return os.MkdirAll(filepath.Join(folder, local), 0o700)
	}
	source, err := files.Open(name)
	if err != nil {
		return err
	}
	defer source.Close()
	// Archives from Windows do not mark the programs that an FMU starts, so every file may be executed.
	target, err := os.OpenFile(filepath.Join(folder, local), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o700)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return cmp.Or(err, target.Close())
}
