// Package library writes the embedded copy of fmugen's library to disk, and makes Go modules use it.
package library

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/fmugen/fmugen"
)

// Module is the library's module path.
const Module = "github.com/fmugen/fmugen"

// Files returns the library without its tests, by slash-separated path.
func Files() map[string][]byte {
	files := map[string][]byte{}
	// An embedded file system cannot fail.
	_ = fs.WalkDir(fmugen.Source, ".", func(path string, entry fs.DirEntry, _ error) error {
		if !entry.IsDir() && !strings.HasSuffix(path, "_test.go") && !strings.Contains(path, "/testdata/") {
			files[path], _ = fmugen.Source.ReadFile(path)
		}
		return nil
	})
	return files
}

// WriteFiles creates the files under folder.
func WriteFiles(folder string, files map[string][]byte) error {
	for name, content := range files {
		path := filepath.Join(folder, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(path, content, 0o666); err != nil {
			return err
		}
	}
	return nil
}

// Digest returns a hash of the files' names and contents.
func Digest(files map[string][]byte) []byte {
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		fmt.Fprintf(hash, "%q %d\n%s", name, len(files[name]), files[name])
	}
	return hash.Sum(nil)
}

// Cached returns a folder in the user's cache that holds the library. Its path depends only on the content.
func Cached() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	files := Files()
	folder := filepath.Join(cache, "fmugen", fmt.Sprintf("library-%x", Digest(files)[:8]))
	if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
		return folder, nil
	}
	partial := fmt.Sprintf("%s.%d", folder, os.Getpid())
	defer os.RemoveAll(partial)
	if err := WriteFiles(partial, files); err != nil {
		return "", err
	}
	if err := os.Rename(partial, folder); err != nil {
		if _, statError := os.Stat(filepath.Join(folder, "go.mod")); statError != nil { // Or another build was faster.
			return "", err
		}
	}
	return folder, nil
}

// Require makes the module use the library in folder, and returns its go.mod and the go.sum that the library needs.
func Require(module *modfile.File, folder string) (goMod, goSum []byte, err error) {
	files := Files()
	own, err := modfile.Parse("go.mod", files["go.mod"], nil)
	if err != nil {
		return nil, nil, err
	}
	if module.Go == nil {
		err = module.AddGoStmt(own.Go.Version)
	}
	require := func(path, version string) {
		if err == nil && !slices.ContainsFunc(module.Require, func(r *modfile.Require) bool { return r.Mod.Path == path }) {
			err = module.AddRequire(path, version)
		}
	}
	require(Module, "v0.0.0")
	for _, r := range own.Require {
		// Every model imports gonum's units, and one that holds or checks an FMU needs the other two.
		if slices.Contains([]string{"gonum.org/v1/gonum", "github.com/beevik/etree", "golang.org/x/text"}, r.Mod.Path) {
			require(r.Mod.Path, r.Mod.Version)
		}
	}
	if err == nil {
		err = module.AddReplace(Module, "", folder, "")
	}
	if err != nil {
		return nil, nil, err
	}
	goMod, err = module.Format()
	return goMod, files["go.sum"], err
}
