package build

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// unnamedCore is the core's SONAME until its content, which gives the real one, is known.
const unnamedCore = "fmugen-core-????????????????"

// goEnv is the environment in which the go command builds the core.
func (c compiler) goEnv() []string {
	var words []string
	for _, word := range c.command { // The go command splits CC at spaces, except within quotes.
		if strings.Contains(word, " ") {
			word = `"` + word + `"`
		}
		words = append(words, word)
	}
	env := []string{"CGO_ENABLED=1", "GOOS=" + c.os, "GOARCH=" + c.arch, "CC=" + strings.Join(words, " ")}
	if c.isZig { // For Go's trial links zig would otherwise compile its start-up code with debug information, for minutes.
		env = append(env, "CGO_LDFLAGS="+strings.TrimSpace(os.Getenv("CGO_LDFLAGS")+" -O2 -Wl,-s"))
	}
	return env
}

// linkerFlags make a library that is the same in every build, and needs only the system's C library.
func (c compiler) linkerFlags() []string {
	switch {
	case c.os == "windows" && !c.isZig:
		return []string{"-s", "-static-libgcc", "-Wl,--no-insert-timestamp", "-Wl,--disable-auto-image-base"}
	case c.os == "darwin":
		return nil
	}
	return []string{"-s"}
}

// buildCore returns the Go library and its file name, which holds a hash of it.
func (w *workspace) buildCore(c compiler) (name string, core []byte, err error) {
	flags := c.linkerFlags()
	if c.os == "linux" {
		flags = append(flags, "-Wl,-soname,"+unnamedCore+".so")
	}
	pgo, err := w.profileFlag(c)
	if err != nil {
		return "", nil, err
	}
	path := w.path("core" + c.extension())
	os.Remove(path) // The go command might take the last target's for up to date.
	if _, err := w.goCommand(c.goEnv(), "build", "-buildmode=c-shared", pgo, "-o", path,
		w.ldflags()+" -extldflags '"+strings.Join(flags, " ")+"'", corePackage); err != nil {
		return "", nil, fmt.Errorf("the model does not compile for %s:\n%w", c.name, err)
	}
	if core, err = os.ReadFile(path); err != nil {
		return "", nil, err
	}
	hash := sha256.Sum256(core)
	name = fmt.Sprintf("fmugen-core-%x", hash[:8])
	return name + c.extension(), bytes.Replace(core, []byte(unnamedCore), []byte(name), 1), nil
}

// buildLibraries returns the core, with its file name, and the front, which is made from the model's own copy of cshim.
// Only the front's loader needs the core's name, so the rest is compiled meanwhile, and zig can cache it.
func (w *workspace) buildLibraries(c compiler, cshim string) (coreName string, core, front []byte, err error) {
	var objects []string
	var frontError error
	var compiling sync.WaitGroup
	folder := filepath.Join(cshim, "front")
	compiling.Go(func() { objects, frontError = w.compileFront(c, folder) })
	coreName, core, err = w.buildCore(c)
	if compiling.Wait(); err == nil && frontError == nil {
		front, frontError = w.linkFront(c, folder, objects, coreName)
	}
	if err == nil && frontError != nil {
		err = fmt.Errorf("the C compiler for %s failed:\n%w", c.name, frontError)
	}
	return coreName, core, front, err
}

// compileC fuses no product and sum, since the front must round as the core does.
func (w *workspace) compileC(c compiler, args ...string) error {
	flags := []string{"-O2", "-g0", "-std=gnu11", "-ffp-contract=off", "-fvisibility=hidden"}
	if c.os != "windows" {
		flags = append(flags, "-fPIC")
	}
	_, err := w.run(nil, c.command[0], slices.Concat(c.command[1:], flags, args)...)
	return err
}

func (w *workspace) compileFront(c compiler, folder string) (objects []string, err error) {
	names := []string{"front", "handles", "fmi3", "fmi3_refused"}
	if w.version == 2 {
		names = append(names[:2], "fmi2")
	}
	for _, name := range names {
		objects = append(objects, w.path(name+".o"))
		if err := w.compileC(c, "-c", "-o", w.path(name+".o"), filepath.Join(folder, name+".c")); err != nil {
			return nil, err
		}
	}
	return objects, nil
}

func (w *workspace) linkFront(c compiler, folder string, objects []string, coreName string) ([]byte, error) {
	path, loader := w.path("front"+c.extension()), "loader_posix.c"
	if c.os == "windows" {
		loader = "loader_windows.c"
	}
	args := slices.Concat(c.linkerFlags(), []string{"-shared", "-DFMUGEN_CORE=\"" + coreName + "\"", "-o", path, filepath.Join(folder, loader)}, objects)
	if c.os == "linux" {
		args = append(args, "-ldl", "-pthread")
	}
	if err := w.compileC(c, args...); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}
